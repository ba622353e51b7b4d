import fc from 'fast-check'
import {expect, test} from 'vitest'
import {QueryQueue} from '../../../src/parties/c1/query-queue.js'

const MB = 2 ** 20

/** A query is named by its client's letter and a number. */
function queueOf(limits) {
  const queue = new QueryQueue({places: 2, queued: 100, memoryBytes: 1000 * MB, ...limits})
  const [started, ahead, cancelled, leave] = [[], {}, [], {}]
  const enter = (name: string, megabytes = 1, isGranted = true) => {
    leave[name] = queue.enter({
      clientKey: name[0],
      isGranted: () => isGranted,
      memoryBytes: megabytes * MB,
      onStart: () => started.push(name),
      onWait: count => (ahead[name] = count),
      cancel: () => cancelled.push(name),
    })
  }
  return {queue, enter, leave, started, ahead, cancelled}
}

test("clients take turns, however long one client's line is, and each query is told its place", () => {
  const {enter, leave, started, ahead} = queueOf({places: 1})
  for (const name of ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1']) enter(name)
  expect(ahead).toMatchObject({b1: 0, c1: 1, b2: 2, a2: 3})
  for (let i = 0; i < 6; i++) leave[started[i]]()
  expect(started).toEqual(['a1', 'b1', 'c1', 'a2', 'b2', 'a3', 'a4'])
})

test('past the bound a query is turned away, and one client cannot fill the queue', () => {
  const {enter, leave, queue} = queueOf({places: 1, queued: 4})
  for (const name of ['a1', 'a2', 'a3']) enter(name)
  expect(() => enter('a4')).toThrow("one client's queries at once is 1, and 2 more may wait")
  for (const name of ['b1', 'b2']) enter(name)
  expect(() => enter('c1')).toThrow(expect.objectContaining({code: 'BUSY', exitCode: 4}))
  leave['a2']()
  enter('c1')
  expect(queue.load).toEqual({running: 1, queued: 4})
})

test('a large query waits for memory, small ones pass it, and one that is larger than all memory runs alone', () => {
  const {enter, leave, started} = queueOf({places: 16})
  enter('a1', 600)
  enter('b1', 5000)
  enter('c1', 100)
  enter('b2')
  expect(started).toEqual(['a1', 'b2'])
  leave['b2']()
  leave['a1']()
  expect(started).toEqual(['a1', 'b2', 'b1'])
  leave['b1']()
  expect(started.at(-1)).toBe('c1')
})

test("large queries leave places for small ones, even for the same client's", () => {
  const {enter, started} = queueOf({places: 16})
  for (let i = 1; i <= 8; i++) enter(`a${i}`, 20)
  enter('a9')
  expect(started).toEqual(['a1', 'a2', 'a9'])
})

test.each([
  [16, 20],
  [16, 400],
  [4, 20],
])("with %i places, one client's large queries of %i MB leave room for another's", (places, megabytes) => {
  const {enter, started} = queueOf({places})
  for (let i = 1; i <= 8; i++) enter(`a${i}`, megabytes)
  enter('b1', megabytes)
  expect(started).toContain('b1')
})

test('a grant that ends cancels its queries, running or waiting', () => {
  const {enter, queue, cancelled} = queueOf({})
  enter('a1', 1, false)
  enter('a2', 1, false)
  enter('b1')
  queue.cancelUngranted()
  expect(cancelled).toEqual(['a1', 'a2'])
})

test('whatever arrives, the limits hold and every query gets its turn', () => {
  const arrival = fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.constantFrom(1, 300, 600, 2000), fc.boolean())
  fc.assert(
    fc.property(fc.array(arrival, {maxLength: 30}), fc.integer({min: 1, max: 12}), (arrivals, places) => {
      const {enter, leave, started} = queueOf({places})
      const size = name => arrivals[name.slice(1)][1]
      let ended = 0
      for (const [i, [client, megabytes, oneEnds]] of arrivals.entries()) {
        enter(client + i, megabytes)
        if (oneEnds) leave[started[ended++]]()
        const large = started
          .slice(ended)
          .map(size)
          .filter(megabytes => megabytes > 1)
        expect(started.length - ended).toBeLessThanOrEqual(places)
        if (large.length > 1) expect(large.reduce((a, b) => a + b)).toBeLessThanOrEqual(1000)
      }
      while (ended < started.length) leave[started[ended++]]()
      expect(ended).toBe(arrivals.length)
    }),
  )
})
