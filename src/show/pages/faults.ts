/** A failure as the page tells it: what happened, in the page's words, and what to do about it. */
import {SkylineError, type ErrorCode} from '../../base/errors.js'
import {option, spellOptions} from '../../base/text/option-names.js'
import {LABELS} from './query/labels.js'

export interface Fault {
  readonly message: string
  readonly nextStep: string
  /** Those that the message names. */
  readonly options: readonly string[]
}

export interface Teller {
  /** Told of whatever is thrown that is not a `SkylineError`. */
  readonly onBug?: ((error: unknown) => void) | undefined
  /** Spells the options that have no control, as whoever started the page would give them. */
  readonly spell?: ((message: string) => string) | undefined
}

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

export function inPageWords(message: string, {spell = text => text}: Teller): string {
  const labels: Partial<Record<string, string>> = LABELS
  return spellOptions(message, ({name, value}) => {
    const label = labels[name]
    if (label === undefined) return spell(option(name, value))
    return value === undefined || value === 'true' ? `"${label}"` : `"${label}: ${value}"`
  })
}

export function faultOf(error: unknown, teller: Teller): Fault {
  if (error instanceof SkylineError) {
    const {message, code, options} = error
    return {message: inPageWords(message, teller), nextStep: NEXT_STEPS[code], options}
  }
  teller.onBug?.(error)
  const nextStep = 'Please report it, with what the terminal now shows.'
  return {message: 'This is a bug in secure-skyline.', nextStep, options: []}
}
