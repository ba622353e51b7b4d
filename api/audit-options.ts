/** Which of the audit logs to read. */
import {z} from 'zod'
import {flag} from '../src/base/options/declare.js'
import {CALL} from './call-options.js'

export const AUDIT = {
  ...CALL,
  since: flag(z.iso.date().describe('a day, such as 2025-03-01'), 'The first UTC day to show, or to verify.', {
    value: 'YYYY-MM-DD',
  }),
  server: flag(z.enum(['c1', 'c2']), 'Whose log to show. Default: c1.'),
  verify: flag(
    z.boolean(),
    "Check both servers' logs, and each against the other. Exit 2 if an entry was changed or removed.",
  ),
}
