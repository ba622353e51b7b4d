/** Makes small tables take the paths that the cost model keeps for large ones. */
import {onTestFinished, vi} from 'vitest'
import * as passes from '../../src/search/engines/pruned/passes.js'
import * as schedule from '../../src/search/engines/shares/schedule.js'

function until(spy) {
  onTestFinished(() => spy.mockRestore())
  return spy
}

const {roundFormOf} = schedule

/** @param form changes to the circuits of a round */
export function forceSchedule({sortAfter = undefined, allPairsAfter = undefined, ...form}) {
  until(vi.spyOn(schedule, 'scheduleOf')).mockImplementation(({rows}) =>
    rows > 0 ? {sortAfter, allPairsAfter, time: 0} : {time: 0},
  )
  until(vi.spyOn(schedule, 'roundFormOf')).mockImplementation((shape, isSorted) => ({
    ...roundFormOf(shape, isSorted),
    ...form,
    ...(isSorted && {digits: undefined}),
  }))
}

/** Passes on samples of 128 while there are rows for them. One of so many `rounds` of the loop comes first, and after a stall. */
export function forcePasses({rounds = 0, pivots = 4, most = Infinity}) {
  return until(vi.spyOn(passes, 'nextPass')).mockImplementation(({rows, band}, history) => {
    if (history.passes >= most || history.failures >= passes.MOST_FAILURES) return undefined
    if (history.hasStalled && rounds === 0) return undefined
    if ((history.passes === 0 || history.hasStalled) && rounds > 0) return {rounds}
    return rows >= 256 ? {pivots: pivots * band, sample: 128} : undefined
  })
}
