import {expect, it} from 'vitest'
import {skyline} from '../../../api/index.js'
import {otherOf, playCheater, recordOf} from '../../cheating/cheater.js'
import {runningDeployment} from '../../support/in-process.js'
import {ANSWER, PATIENTS, QUESTION} from '../../support/patients.js'
import {forceSchedule} from '../../support/schedules.js'

it("splits a query as C1's operator has set, and says so in its states and statistics", async () => {
  forceSchedule({})
  const {alice, entering} = await runningDeployment({c1: {shards: 2}})
  const started = entering('task', 'startingShards')
  expect(await alice.query('patients', QUESTION)).toMatchObject({rows: ANSWER, stats: {shards: 2}})
  await started
})

it.each(['c1', 'c2'])("records a %s that cheats in one shard's OTs", async role => {
  forceSchedule({})
  const cheater = playCheater(role)
  const parties = await runningDeployment({c1: {shards: 2}})
  // The first is the link's, and the third the second shard's.
  let answers = 0
  cheater.alter = ({kind, payload}) => void (kind === 'base-ot-answer' && ++answers === 3 && (payload[0] ^= 1))
  await expect(parties.alice.query('patients', QUESTION)).rejects.toMatchObject({code: 'CHEATING', party: role})
  await expect.poll(() => recordOf(parties, otherOf(role))).toMatchObject({peer: role})
})

it.runIf(process.platform === 'linux')("tells the threads' processor time in one call", async () => {
  const {rows, stats} = await skyline(PATIENTS, {...QUESTION, shards: 2})
  expect({rows, shards: stats.shards}).toEqual({rows: ANSWER, shards: 2})
  expect(stats.busiestCpuMs).toBeGreaterThan(0)
  expect(stats.cpuMs).toBeGreaterThan(stats.busiestCpuMs)
})
