/** Makes small tables take the paths that the cost model keeps for large ones. */
import {onTestFinished, vi} from 'vitest'
import * as passes from '../../src/search/engines/pruned/passes.js'
import * as roundForm from '../../src/search/engines/shares/round-form.js'
import * as schedule from '../../src/search/engines/shares/schedule.js'

function until(spy) {
  onTestFinished(() => spy.mockRestore())
  return spy
}

const {roundFormOf} = roundForm

/** @param form changes to the circuits of a round */
export function forceSchedule({sortAfter = undefined, method = undefined, afterRounds = 0, ...form}) {
  until(vi.spyOn(schedule, 'scheduleOf')).mockImplementation(({rows}) => ({
    ...(rows > 0 && {sortAfter, withoutRounds: method && {method, afterRounds}}),
    timeFor: () => 0,
  }))
  until(vi.spyOn(roundForm, 'roundFormOf')).mockImplementation((shape, isSorted) => ({
    ...roundFormOf(shape, isSorted),
    ...form,
    ...(isSorted && {digits: undefined}),
  }))
}

/** Passes on samples of 128 while there are rows for them. One of so many `rounds` of the loop comes first, and after a stall. */
export function forcePasses({rounds = 0, pivots = 4, most = Infinity}) {
  until(vi.spyOn(passes, 'mostPasses')).mockReturnValue(12)
  return until(vi.spyOn(passes, 'nextPass')).mockImplementation(({rows, band, layers, pad}, history) => {
    if (history.passes >= most || history.failures >= passes.MOST_FAILURES) return undefined
    const mayLoop = rounds > 0 && pad === 1 && layers === 1
    if (history.hasStalled && !mayLoop) return undefined
    if ((history.passes === 0 || history.hasStalled) && mayLoop) return {rounds}
    return rows >= 256 ? {pivots: pivots * band, sample: 128} : undefined
  })
}
