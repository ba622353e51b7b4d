/** How the owner fetches either server's audit log: a request, the head, and then pages of lines. */
import {z} from 'zod'
import {dayShape, headShape} from './entries.js'
import {Message} from '../../net/channel/message.js'

export const PAGE_LINES = 500

/** No entry is half as long, so a longer line is damaged, and is cut. */
export const LONGEST_LINE = 4096

/** JSON spells a character in at most six bytes. */
const PAGE_BYTES = PAGE_LINES * 6 * (LONGEST_LINE + 8)

export const auditRequestShape = z.strictObject({type: z.literal('audit'), since: dayShape.optional()})

export const AUDIT_REQUEST = new Message('request', auditRequestShape, 1024)

export const AUDIT_HEAD = new Message('audit-head', headShape, 16 * 2 ** 20)

/** `null` ends the log. */
export const AUDIT_PAGE = new Message(
  'audit',
  z.strictObject({day: dayShape, lines: z.array(z.string())}).nullable(),
  PAGE_BYTES,
)
