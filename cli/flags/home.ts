/** Where a party keeps its keys, and how it reaches the broker. */
import {Flags, type Config} from '@oclif/core'
import type {PartyOptions} from '../../api/party.js'

export const homeFlags = {
  home: Flags.string({
    summary: "The folder with this party's keys and settings. Default: the user's configuration folder.",
    helpValue: 'DIR',
    env: 'SKYLINE_HOME',
  }),
}

export const partyFlags = {
  ...homeFlags,
  'broker-ca': Flags.string({
    summary: "A PEM file with the authority behind the broker's TLS certificate.",
    helpValue: 'FILE',
    env: 'SKYLINE_BROKER_CA',
  }),
}

export function partyOptions(
  flags: {home?: string | undefined; 'broker-ca'?: string | undefined},
  config: Config,
): PartyOptions {
  return {home: flags.home ?? config.configDir, brokerCa: flags['broker-ca']}
}
