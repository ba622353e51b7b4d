import {expect, onTestFinished, test, vi} from 'vitest'
import {AuditLog} from '../../src/parties/c1/audit-log.js'
import {FolderHome, MemoryHome} from '../../src/parties/home.js'
import {scratch} from '../support/scratch.js'

const attempt = {client: 'a'.repeat(35), grant: 2, outcome: 'admitted'} as const

test('half a line that a crash left costs no later entry, and no quota that was charged', async () => {
  const home = new MemoryHome()
  await new AuditLog(home).record(attempt, 2)
  await home.append(`audit/${(await home.list('audit'))[0]}`, '{"version":1,"ti')
  expect(await new AuditLog(home).record(attempt, 2)).toBe('admitted')
  expect(await new AuditLog(home).record(attempt, 2)).toBe('quota spent')
  expect(await new AuditLog(home).record({...attempt, grant: 3}, 2)).toBe('admitted')
})

async function entriesOf(log: AuditLog) {
  const entries = []
  for await (const entry of log.entries()) entries.push(entry)
  return entries
}

test('refusals get 10 lines a minute for one client and 60 in all, and the next entry counts the rest', async () => {
  vi.useFakeTimers({toFake: ['Date']})
  onTestFinished(() => void vi.useRealTimers())
  const log = new AuditLog(new MemoryHome())
  for (let i = 0; i < 25; i++) expect(await log.record(attempt, 0)).toBe('quota spent')
  expect(await entriesOf(log)).toHaveLength(10)
  for (let i = 0; i < 100; i++) await log.record({client: `${i}`.padStart(35, '0'), outcome: 'no grant'})
  await log.record(attempt)
  vi.setSystemTime(Date.now() + 60_000)
  await log.record(attempt, 0)

  const entries = await entriesOf(log)
  expect(entries.slice(60).map(({outcome}) => outcome)).toEqual(['admitted', 'quota spent'])
  expect(entries.flatMap(({unlisted}) => unlisted ?? [])).toEqual([15, 50])
})

test('a long log on disk is read whole, without being held at once', async () => {
  const home = new FolderHome(scratch())
  const read = vi.spyOn(home, 'read')
  const time = new Date().toISOString()
  const line = `${JSON.stringify({version: 1, time, ...attempt, name: 'Zoë'})}\n`
  await home.append(`audit/${time.slice(0, 10)}.jsonl`, `${line.repeat(2000)}{"ver`)
  const log = new AuditLog(home)
  expect([await log.record(attempt, 2001), await log.record(attempt, 2001)]).toEqual(['admitted', 'quota spent'])
  expect(await entriesOf(log)).toHaveLength(2002)
  expect(read).not.toHaveBeenCalled()
})
