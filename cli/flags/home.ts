/** Where a party keeps its keys, and how it reaches the broker. */
import {Flags, type Config} from '@oclif/core'
import {printable} from '../../src/base/text/printable.js'
import {readPassphrase} from '../passphrase.js'
import {BROKER_ACCESS, type PartyOptions} from '../../api/party-options.js'
import {flagsOf, optionsOf} from './declared.js'

export const homeFlags = {
  home: Flags.string({
    summary: "The folder with this party's keys and settings. Default: the user's configuration folder.",
    helpValue: 'DIR',
    env: 'SKYLINE_HOME',
  }),
}

export const partyFlags = {...homeFlags, ...flagsOf(BROKER_ACCESS)}

export function partyOptions(flags: {home?: string | undefined}, config: Config): PartyOptions {
  const home = flags.home ?? config.configDir
  return {
    home,
    passphrase: () => readPassphrase(`Passphrase for ${home}`),
    onWarning: warning => process.stderr.write(`Warning: ${printable(warning)}\n`),
    ...optionsOf(BROKER_ACCESS, flags),
  }
}
