/** What the owner can say of the broker's configuration. */
import {z} from 'zod'
import {flag} from '../src/base/options/declare.js'
import {cardOrPath} from './owner-options.js'

export const BROKER = {
  clients: z.array(cardOrPath).readonly().optional(),
  store: flag(z.string(), 'Where the broker keeps the encrypted tables. Needed the first time.', {value: 'DIR'}),
  /** PEM files on the broker's machine, with which it then insists on TLS. */
  tls: z.strictObject({cert: z.string(), key: z.string()}).optional(),
  sync: flag(z.boolean(), 'Flush each write to the disk, so that a power cut loses no upload.', {negatable: true}),
  include: flag(
    z.string(),
    "A file beside nats.conf with the operator's own settings, which override the printed ones.",
    {value: 'FILE'},
  ),
  reset: flag(z.boolean(), 'Forget the flags that were given before.'),
}
