import {expect, test} from 'vitest'
import {ClientStatistics} from '../../../src/parties/c1/client-statistics.js'
import {runningDeployment} from '../../support/in-process.js'

const COST = {rounds: 5, tasks: 1, messages: 0, bytes: 2 ** 40 + 1, exchanges: 64}

test.each([
  [{protocol: 'pruned'}, 99, true],
  [{protocol: 'bssp'}, 99, true],
  [{protocol: 'fssp', partitions: {count: 2}}, 99, true],
  [{protocol: 'fssp'}, 99, false],
  [{protocol: 'pruned'}, 100, false],
  [{protocol: 'pruned'}, undefined, false],
])('on 100 rows, %j under a limit of %s is rounded: %s', (header, maxRows, isRounded) => {
  const rounded = {rounds: 8, tasks: 1, messages: 0, bytes: 2 ** 41, exchanges: 64}
  expect(new ClientStatistics(header, 100, [{maxRows}]).cost(COST)).toEqual(isRounded ? rounded : COST)
  const budget = maxRows && {rows: maxRows}
  expect(new ClientStatistics(header, 100, [{}, {budget}]).cost(COST)).toEqual(isRounded ? rounded : COST)
})

test('rounded progress is the same for all runs whose rounds round alike', () => {
  const reports = (...states) => {
    const statistics = new ClientStatistics({protocol: 'pruned'}, 100, [{maxRows: 50}])
    return states.flatMap(([phase, rounds]) => statistics.progress(phase, rounds))
  }
  const byRound = reports(...[0, 1, 2, 3, 4, 5].map(rounds => ['flagging', rounds]))
  expect(byRound).toEqual([1, 2, 4, 8].map(rounds => ({phase: 'computing', rounds})))
  expect(reports(['mapping', 0], ['sorting', 1], ['done', 7])).toEqual(byRound)
})

test('a long loop is reported in few messages, and to its end', () => {
  const statistics = new ClientStatistics({protocol: 'fssp'}, 10_000, [{}])
  const states = Array.from({length: 5000}, (_, rounds) => ['a', 'b', 'c'].map(phase => [phase, rounds])).flat()
  const reports = [...states, ['done', 5000]].flatMap(([phase, rounds]) => statistics.progress(phase, rounds))
  expect(reports.length).toBeLessThan(250)
  expect(reports.at(-1)).toEqual({phase: 'done', rounds: 5000})
})

test('a client with a limit on rows is sent only powers of two, where C1 counts exactly', async () => {
  const {owner, alice, logs} = await runningDeployment()
  const lines = Array.from({length: 40}, (_, i) => `${i},${40 - i}\n`)
  await owner.upload(Buffer.from(`x,y\n${lines.join('')}`), {table: 'line', allow: ['pruned']})
  await owner.grant(alice.card, {table: 'line', maxRows: 5})
  const progress = []
  const options = {near: {x: 0, y: 0}, where: ['x<30'], protocol: 'pruned', onProgress: it => progress.push(it)}
  const {stats, rows} = await alice.query('line', options)

  expect(rows).toHaveLength(5)
  const isPower = count => Number.isInteger(Math.log2(count))
  for (const name of ['rounds', 'messages', 'bytes', 'exchanges']) expect(stats[name], name).toSatisfy(isPower)
  expect(logs.find(({message}) => message === 'query answered').details.bytes).not.toSatisfy(isPower)
  expect([...new Set(progress.map(({rounds}) => rounds))]).toEqual([0, 1, 2, 4, 8])
})
