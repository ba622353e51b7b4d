import {afterEach, beforeEach, expect, test, vi} from 'vitest'
import {TimeSlicer} from '../../../src/parties/c1/time-slicer.js'

beforeEach(() => void vi.useFakeTimers({toFake: ['setTimeout', 'clearTimeout', 'performance']}))
afterEach(() => vi.useRealTimers())

const STEP_MS = 10
const [SMALL, LARGE] = [10 ** 4, 10 ** 7]

/** A query whose every exchange takes one step of the fake clock. */
function run(slicer: TimeSlicer, id: string, bits: number) {
  const query = {steps: 0, isSilent: false}
  const leave = slicer.enter(id, {bits, isSuspended: () => query.isSilent})
  const wire = slicer.paced(id, {receive: () => new Promise(resolve => setTimeout(resolve, STEP_MS))})
  const stopped = (async () => {
    for (; ; query.steps++) await wire.receive('gates', 1)
  })().catch(error => error)
  return Object.assign(query, {leave, stopped})
}

async function sharesOfTime(...queries) {
  const before = queries.map(({steps}) => steps)
  await vi.advanceTimersByTimeAsync(1000 * STEP_MS)
  return queries.map(({steps}, i) => (steps - before[i]) / 1000)
}

test('beside a small query the large ones share about a quarter of the time, and have it all once it ends', async () => {
  const slicer = new TimeSlicer()
  const [one, other] = [run(slicer, 'one', LARGE), run(slicer, 'other', 2 * LARGE)]
  expect(await sharesOfTime(one, other)).toEqual([1, 1])
  const small = run(slicer, 'small', SMALL)
  const shares = await sharesOfTime(small, one, other)
  expect(shares).toEqual([1, expect.closeTo(0.125, 1), expect.closeTo(0.125, 1)])
  small.leave()
  expect(await sharesOfTime(one, other)).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)])
})

test("a silent client's query takes no step and holds up nobody, and goes on if the client comes back", async () => {
  const slicer = new TimeSlicer()
  const [small, large] = [run(slicer, 'small', SMALL), run(slicer, 'large', LARGE)]
  small.isSilent = true
  expect(await sharesOfTime(small, large)).toEqual([0, 1])
  small.isSilent = false
  expect((await sharesOfTime(small))[0]).toBeCloseTo(1, 2)
})

test('a query that ends while it is held back takes no further step', async () => {
  const slicer = new TimeSlicer()
  const large = run(slicer, 'large', LARGE)
  slicer.expect(SMALL)
  await vi.advanceTimersByTimeAsync(10 * STEP_MS)
  large.leave()
  expect((await large.stopped).message).toBe('The query has ended.')
  expect(large.steps).toBe(0)
})

test.each([100, 260, 280, 340])('a table that is described every %i ms leaves a large query its share', async ms => {
  const slicer = new TimeSlicer()
  const large = run(slicer, 'large', LARGE)
  const describe = () => (slicer.expect(SMALL), setTimeout(describe, ms))
  describe()
  expect((await sharesOfTime(large))[0]).toBeGreaterThan(0.2)
})

test('a message that arrives as a suspension ends does not overtake one that is held', async () => {
  const [slicer, arrivals, received] = [new TimeSlicer(), [], []]
  let isSilent = true
  slicer.enter('query', {bits: SMALL, isSuspended: () => isSilent})
  const wire = slicer.paced('query', {receive: () => new Promise(resolve => arrivals.push(resolve))})
  for (let i = 0; i < 2; i++) void wire.receive('ot-trees', 1).then(payload => received.push(payload))
  arrivals[0]('first')
  await vi.advanceTimersByTimeAsync(1)
  isSilent = false
  arrivals[1]('second')
  await vi.advanceTimersByTimeAsync(100)
  expect(received).toEqual(['first', 'second'])
})
