/** A query's progress in the few stages that mean something to whoever asks. */
import {count} from '../../../base/text/wording.js'
import type {Progress} from '../../../search/query/answer.js'
import type {Stage} from './messages.js'

/** By the state with which each begins. */
export const STAGES: Partial<Record<string, string>> = {
  reading: 'Reading the file',
  encrypting: 'Encrypting the table',
  describing: 'Sending the question',
  awaitingBoth: 'Waiting for the servers',
  unmasking: 'Opening the answer',
}

/** Until these are over, nothing is charged. */
const WAITS: Partial<Record<string, string>> = {
  queued: 'Waiting for its turn',
  awaitingBudget: 'Waiting for your other queries to end',
}

export function stagesOf(report: (stage: Stage) => void): (progress: Progress) => void {
  let [text, isSent, hasBegun] = ['Starting', false, false]
  return ({phase, rounds, ahead}) => {
    const wait = WAITS[phase]
    hasBegun ||= isSent && wait === undefined
    isSent ||= phase === 'awaitingBoth'
    // The rounds include padding, and some modes report them rounded up.
    const searching = `Searching${rounds > 0 ? `: ${count(rounds, 'round')} done` : ''}`
    text = STAGES[phase] ?? wait ?? (hasBegun ? searching : text)
    report({text: ahead ? `${text}, ${ahead} ahead` : text, hasBegun})
  }
}
