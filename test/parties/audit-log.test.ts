import {expect, test} from 'vitest'
import {AuditLog} from '../../src/parties/c1/audit-log.js'
import {MemoryHome} from '../../src/parties/home.js'

const attempt = {client: 'a'.repeat(35), grant: 2, outcome: 'admitted'} as const

test('half a line that a crash left costs no later entry, and no quota that was charged', async () => {
  const home = new MemoryHome()
  await new AuditLog(home).record(attempt, 2)
  await home.append(`audit/${(await home.list('audit'))[0]}`, '{"version":1,"ti')
  expect(await new AuditLog(home).record(attempt, 2)).toBe('admitted')
  expect(await new AuditLog(home).record(attempt, 2)).toBe('quota spent')
  expect(await new AuditLog(home).record({...attempt, grant: 3}, 2)).toBe('admitted')
})
