/** Where a party keeps its keys, and how it reaches the broker. */
import {Flags, type Config, type Interfaces} from '@oclif/core'
import type {PartyOptions} from '../../api/party.js'
import type {BrokerAccess} from '../../api/runtime/party-config.js'
import type {HomeOptions} from '../../src/trust/homes/home.js'
import {printable} from '../../src/base/text/printable.js'
import {readPassphrase} from '../passphrase.js'

export const homeFlags = {
  home: Flags.string({
    summary: "The folder with this party's keys and settings. Default: the user's configuration folder.",
    helpValue: 'DIR',
    env: 'SKYLINE_HOME',
  }),
}

const brokerFile = (summary: string, env: string) =>
  Flags.string({summary, env, helpValue: 'FILE', helpGroup: 'BROKER'})

export const partyFlags = {
  ...homeFlags,
  'broker-ca': brokerFile("A PEM file with the authority behind the broker's TLS certificate.", 'SKYLINE_BROKER_CA'),
  'broker-cert': brokerFile('A client certificate to show to the broker, in PEM form.', 'SKYLINE_BROKER_CERT'),
  'broker-key': brokerFile('The key of that certificate.', 'SKYLINE_BROKER_KEY'),
  'broker-creds': brokerFile('A NATS .creds file, for a broker that issues its own users.', 'SKYLINE_BROKER_CREDS'),
  'broker-tls-first': Flags.boolean({
    summary: 'For a broker that wants the TLS handshake before anything else.',
    env: 'SKYLINE_BROKER_TLS_FIRST',
    helpGroup: 'BROKER',
  }),
}

export function partyOptions(
  flags: Partial<Interfaces.InferredFlags<typeof partyFlags>>,
  config: Config,
): PartyOptions & BrokerAccess & HomeOptions {
  const home = flags.home ?? config.configDir
  return {
    home,
    passphrase: () => readPassphrase(`Passphrase for ${home}`),
    onWarning: warning => process.stderr.write(`Warning: ${printable(warning)}\n`),
    brokerCa: flags['broker-ca'],
    brokerCert: flags['broker-cert'],
    brokerKey: flags['broker-key'],
    brokerCreds: flags['broker-creds'],
    brokerTlsFirst: flags['broker-tls-first'],
  }
}
