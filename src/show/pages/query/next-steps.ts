/** A failure as the page tells it: what happened, in the page's words, and what to do about it. */
import {SkylineError, type ErrorCode} from '../../../base/errors.js'
import type {Fault} from './messages.js'

const CORRECT = 'Correct the question, and ask again.'
const RENEW = "Ask the table's owner for a new grant."

const NEXT_STEPS: Record<ErrorCode, string> = {
  BAD_INPUT: CORRECT,
  UNKNOWN_OPTION: CORRECT,
  WRONG_OPTION_TYPE: CORRECT,
  REFUSED: "Ask the table's owner what your grant allows.",
  NO_GRANT: RENEW,
  GRANT_EXPIRED: RENEW,
  GRANT_ENDED: 'Ask again. If that is refused too, ask the owner for a new grant.',
  OUTSIDE_GRANT: "Ask for less, or ask the table's owner for a wider grant.",
  QUOTA_SPENT: "Ask again tomorrow, or ask the table's owner for a larger quota.",
  BUDGET_SPENT: 'Ask the owner for a new budget of rows.',
  EPSILON_SPENT: 'Ask the owner for more epsilon.',
  CHEATING: 'Tell the operators of both servers. Asking again will not help.',
  MODE_NOT_ALLOWED: 'Choose another mode under "Limits and privacy".',
  UNAVAILABLE: 'Try again. If it fails again, tell whoever runs the servers.',
  UNREACHABLE: 'Check your connection and try again. If it fails again, tell whoever runs the servers.',
  BUSY: 'Wait a minute, and try again.',
  TIMED_OUT: 'Try again, or ask for fewer rows under "Limits and privacy".',
  TABLE_CHANGED: 'The owner has just changed the table. Check the question, and ask again.',
}

/** The controls that stand for the command line's flags. */
const CONTROLS: Partial<Record<string, string>> = {
  near: '"near"',
  min: '"lowest"',
  max: '"highest"',
  where: 'the filter',
  top: '"The nearest few"',
  scale: 'the unit of distance',
  by: '"Separately for each"',
  band: '"Include rows beaten by fewer than"',
  limit: '"Return at most"',
  pad: `"Hide the answer's size"`,
  'hide-columns': '"Hide which columns I ask about"',
  'max-rows': 'limit on rows',
  protocol: 'the mode',
  partitions: 'the partitioned mode',
}

export function inPageWords(message: string): string {
  const text = message.replace(/"[^"]*"|--([a-z-]+)/g, (whole, flag?: string) => (flag && CONTROLS[flag]) ?? whole)
  return message.startsWith('--') ? text.charAt(0).toUpperCase() + text.slice(1) : text
}

export function faultOf(error: unknown, onBug?: (error: unknown) => void): Fault {
  if (error instanceof SkylineError) return {message: inPageWords(error.message), nextStep: NEXT_STEPS[error.code]}
  onBug?.(error)
  return {message: 'This is a bug in secure-skyline.', nextStep: 'Please report it, with what the terminal now shows.'}
}
