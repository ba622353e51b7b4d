/** The options of the query page. */
import {callback, flag, texts, whole} from '../src/base/options/declare.js'
import {CALL} from './call-options.js'
import {PARTY} from './party-options.js'
import {LOCAL} from './run-options.js'

const PAGE = {
  port: flag(whole(0, 65_535), 'The port on 127.0.0.1. Default: any free one.', {value: 'P'}),
  /** Told of whatever is thrown that is not a `SkylineError`. */
  onBug: callback<(error: unknown) => void>().optional(),
  /** What followed the command's name, less the port, for the command line that the page offers. */
  typedArguments: texts.optional(),
}

export const CLIENT_UI = {...PARTY, ...PAGE}

export const UI = {...LOCAL, ...PAGE, onNotice: CALL.onNotice}
