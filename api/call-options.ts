/** The options with which a program follows a call, or ends it. */
import {callback, implementing, type Options} from '../src/base/options/declare.js'
import type {Progress} from '../src/search/query/answer.js'

export const CALL = {
  /** Ends the call at every party. The call then rejects with the signal's reason. */
  signal: implementing<AbortSignal>('an AbortSignal', 'addEventListener', 'throwIfAborted').optional(),
  onProgress: callback<(progress: Progress) => void>().optional(),
  /** Told what the user should know, such as how a file was read or what a mode shows the servers. */
  onNotice: callback<(notice: string) => void>().optional(),
}

export type CallOptions = Options<typeof CALL>
