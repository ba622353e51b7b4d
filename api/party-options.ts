/** Where a party keeps its keys, and how it reaches the others. */
import {z} from 'zod'
import {callback, flag, flagsUnder, implementing, type Options} from '../src/base/options/declare.js'
import type {Transport} from '../src/net/transport/transport.js'
import type {Observer} from '../src/parties/observation.js'
import type {Passphrase} from '../src/trust/homes/passphrase-source.js'

export const passphrase = z
  .custom<Passphrase>(value => typeof value === 'string' || typeof value === 'function')
  .describe('a string or a function')

export const HOME = {
  /** The folder that holds this party's keys and settings. */
  home: z.string(),
  /** Of a protected home. Default: what is in the file that `SKYLINE_PASSPHRASE_FILE` names. */
  passphrase: passphrase.optional(),
  /** Told of what an operator should mend. Default: `process.emitWarning`. */
  onWarning: callback<(warning: string) => void>().optional(),
}

const brokerFlag = flagsUnder('BROKER')
const brokerFile = (summary: string, env: string) => brokerFlag(z.string(), summary, {env, value: 'FILE'})

/** What a broker may ask of a party besides the key on its card. */
export const BROKER_ACCESS = {
  brokerCa: brokerFile("A PEM file with the authority behind the broker's TLS certificate.", 'SKYLINE_BROKER_CA'),
  brokerCert: brokerFile('A client certificate to show to the broker, in PEM form.', 'SKYLINE_BROKER_CERT'),
  brokerKey: brokerFile('The key of that certificate.', 'SKYLINE_BROKER_KEY'),
  brokerCreds: brokerFile('A NATS .creds file, for a broker that issues its own users.', 'SKYLINE_BROKER_CREDS'),
  brokerTlsFirst: brokerFlag(z.boolean(), 'For a broker that wants the TLS handshake before anything else.', {
    env: 'SKYLINE_BROKER_TLS_FIRST',
  }),
}

export const CONNECTION = {
  /** Used in place of the broker, and left open. */
  transport: implementing<Transport>('a Transport', 'publish', 'subscribe', 'ping').optional(),
  /** Told of states, and of the kinds and sizes of messages, for a trace. */
  observer: callback<Observer>().optional(),
}

export const PARTY = {...HOME, ...BROKER_ACCESS, ...CONNECTION}

export type PartyOptions = Options<typeof PARTY>

export const IDENTITY = {name: flag(z.string(), 'The name on its card. Default: its role.', {value: 'NAME'})}
