/** What can be said of the broker's configuration. */
import {z} from 'zod'
import {flag, type Options} from '../../base/options/declare.js'

/** Each that is left out is as it was when last given. */
export const BROKER_SETTINGS = {
  store: flag(z.string(), 'Where the broker keeps the encrypted tables. Needed the first time.', {value: 'DIR'}),
  /** PEM files on the broker's machine, with which it then insists on TLS. */
  tls: z.strictObject({cert: z.string(), key: z.string()}).optional(),
  sync: flag(z.boolean(), 'Flush each write to the disk, as by default. Without it a power cut can lose every table.', {
    negatable: true,
  }),
  include: flag(
    z.string(),
    "A file beside nats.conf with the operator's own settings, which override the printed ones.",
    {value: 'FILE'},
  ),
  reset: flag(z.boolean(), 'Forget the flags that were given before.'),
}

export type BrokerSettings = Options<typeof BROKER_SETTINGS>
