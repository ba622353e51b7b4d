/**
 * The format of a trace: JSON Lines. After the header, an object declares a subject, and subjects are numbered from 0.
 * An array is something that happened to one. It begins with the subject's number and the microseconds since that
 * party's previous array, or since the start.
 */
import {z} from 'zod'

export const FORMAT = 'secure-skyline-trace'
export const VERSION = 1

const role = z.enum(['owner', 'client', 'c1', 'c2'])
const name = z.string().regex(/^[ -~]{1,64}$/)
const count = z.int().min(0)

export const headerShape = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  /** Those that the recording process played. */
  parties: z.array(role).min(1).max(4),
  /** Of the one query that was recorded. A server's trace has none. */
  mode: name.optional(),
})

export const subjectShape = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('state'),
    party: role,
    actor: z.string().regex(/^[ -~]{1,256}$/),
    machine: name,
    state: name,
    /** Of a task that is split. */
    shards: count.optional(),
  }),
  z.object({type: z.literal('messages'), party: role, peer: z.enum([...role.options, 'broker']), kind: name}),
])

export const eventShapes = {
  /** The state was entered. The last number is the loop's count of rounds, in machines that keep one. */
  state: z.tuple([count, count, count.optional()]),
  /** Messages and bytes sent, and messages and bytes received, from then on and within one state. */
  messages: z.tuple([count, count, count, count, count, count]),
}

export type Header = z.infer<typeof headerShape>
export type Recording = Pick<Header, 'mode'> & {readonly parties: readonly Header['parties'][number][]}
export type Subject = z.infer<typeof subjectShape>
export type StateEvent = z.infer<typeof eventShapes.state>
export type MessagesEvent = z.infer<typeof eventShapes.messages>
export type TraceLine = Header | Subject | StateEvent | MessagesEvent
