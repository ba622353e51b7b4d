import {expect, it, vi} from 'vitest'
import {allowOtsAhead, runningDeployment} from '../support/in-process.js'
import {QUESTION} from '../support/patients.js'

it('makes transfers while idle, which save a query exchanges and leave its other statistics alone', async () => {
  const ready = await runningDeployment({c1: {link: 'near'}})
  const ask = () => ready.alice.query('patients', QUESTION)
  await ask()
  const alone = await ask()

  allowOtsAhead()
  let isMade = false
  ready.observe(seen => void (isMade ||= seen.type === 'message' && seen.kind === 'ot-trees' && seen.bytes > 2 ** 21))
  await ask()
  await vi.waitUntil(() => isMade, {timeout: 60_000})
  const {rows, stats} = await ask()

  expect(rows).toEqual(alone.rows)
  expect(stats.exchanges).toBeLessThanOrEqual(alone.stats.exchanges - 2)
  expect(stats.messages).toBe(alone.stats.messages)
  // The request names the transfers.
  expect(stats.bytes - alone.stats.bytes).toBeGreaterThanOrEqual(0)
  expect(stats.bytes - alone.stats.bytes).toBeLessThan(20)
})
