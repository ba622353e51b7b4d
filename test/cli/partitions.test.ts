import {expect, test} from 'vitest'
import {skyline as library} from '../../api/index.js'
import {ANSWER, PATIENTS_FILE, QUESTION_FLAGS, WEAK_KEY, WEAK_KEY_FLAGS} from '../support/patients.js'
import {expectedRows, points, rowsOf} from '../support/points.js'
import {skyline} from '../support/processes.js'

const run = (...flags: string[]) =>
  skyline('run', PATIENTS_FILE, ...QUESTION_FLAGS, ...WEAK_KEY_FLAGS, '--json', ...flags)

test.each([
  [['--partitions', '9', '--merge', 'eager'], 7, '--partitions is lowered from 9 to 4: the table has 4 rows.'],
  [['--partitions', 'auto'], 1, '--partitions auto chose 1 partition.'],
  [['--protocol', 'bssp'], 1, 'The bssp mode also shows both servers which stored rows are in the answer'],
])('run %j answers in %i tasks, with a notice', async (flags, tasks, notice) => {
  const {stdout, stderr} = await run(...flags)
  expect(stderr).toContain(notice)
  expect(JSON.parse(stdout)).toMatchObject({rows: ANSWER, stats: {tasks}})
})

test('a count that is no number is exit 2', async () => {
  expect(await run('--partitions', '1e1')).toMatchObject({code: 2, stderr: expect.stringContaining('not "1e1"')})
})

test('on shares, four threads run the tasks on two workers, each with a replica of its own', async () => {
  const [table, near] = [points(60, 2), {x1: 9, x2: 9}]
  const computing = new Set<string>()
  const observer = seen => seen.machine === 'fssp' && computing.add(seen.actor.split('/')[0])
  const answer = await library(table, {near, partitions: 5, threads: 4, observer, ...WEAK_KEY})
  expect(rowsOf(answer)).toEqual(expectedRows(table, {near}))
  expect([...computing].sort()).toEqual(['c2.1', 'c2.2', 'worker.1', 'worker.2'])
})
