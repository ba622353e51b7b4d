/** The options of the query page. */
import {callback, flag, whole} from '../src/base/options/declare.js'
import {CALL} from './call-options.js'
import {PARTY} from './party-options.js'
import {LOCAL} from './run-options.js'

const PAGE = {
  port: flag(whole(0, 65_535), 'The port on 127.0.0.1. Default: any free one.', {value: 'P'}),
  /** Told of whatever is thrown that is not a `SkylineError`. */
  onBug: callback<(error: unknown) => void>().optional(),
  /** From the command line: how it spells the options in a message, and its command for a question. */
  spell: callback<(message: string) => string>().optional(),
  commandFor: callback<(table: string, options: object) => string>().optional(),
}

export const CLIENT_UI = {...PARTY, ...PAGE}

export const UI = {...LOCAL, ...PAGE, onNotice: CALL.onNotice}
