/** An entry of C1's audit log: who asked about which table, when, and whether it was let in. It holds no value. */
import {z} from 'zod'
import {nameShape} from './card.js'
import {MODES} from '../query/modes.js'
import {instant} from './document.js'

export const auditEntryShape = z.strictObject({
  version: z.literal(1),
  time: instant,
  /** The client's fingerprint. */
  client: z.string().regex(/^[0-9a-f-]{35}$/),
  outcome: z.enum(['admitted', 'no grant', 'grant expired', 'mode not allowed', 'quota spent']),
  /** Absent if there is no such table: what a stranger typed is not kept. */
  table: nameShape.optional(),
  tableVersion: z.int().optional(),
  /** The number of the client's grant, and the name on the card that it holds. */
  grant: z.int().optional(),
  name: nameShape.optional(),
  mode: z.enum(MODES).optional(),
  /** Refusals since the entry before, of any client, that came too fast to get entries of their own. */
  unlisted: z.int().positive().optional(),
})

export type AuditEntry = z.infer<typeof auditEntryShape>
