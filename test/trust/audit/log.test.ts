import {afterEach, expect, test, vi} from 'vitest'
import {dayOf, hashOfLine, hashOfLines} from '../../../src/trust/audit/entries.js'
import {fingerprintOf} from '../../../src/trust/access/card.js'
import {Keyring, makeSecrets} from '../../../src/trust/access/keyring.js'
import {AuditChain} from '../../../src/trust/audit/chain.js'
import {FetchedLog} from '../../../src/trust/audit/fetched-log.js'
import {AuditLog} from '../../../src/trust/audit/log.js'
import {queriesIn} from '../../../src/trust/audit/report.js'
import {FolderHome, MemoryHome} from '../../../src/trust/homes/home.js'
import {scratch} from '../../support/scratch.js'

const keyring = new Keyring(makeSecrets('c1', 'c1'))
const query = {client: fingerprintOf(keyring.card.identityKey), grant: 2, outcome: 'admitted'} as const
const forAnother = line => line.replace(query.client, 'b'.repeat(35))
const today = () => `audit/${new Date().toISOString().slice(0, 10)}.jsonl`
const unchained = (time = new Date().toISOString()) => `${JSON.stringify({version: 1, time, ...query, name: 'Zoë'})}\n`

afterEach(() => vi.useRealTimers())

/** As a server that has just started. */
const logIn = home => new AuditLog({home, keyring}, () => undefined)

/** As the ledger keeps a quota. */
async function recordWithin(log: AuditLog, verdict, quota = Infinity) {
  const {queries} = await log.spending({client: keyring.card, number: verdict.grant})
  const outcome = queries < quota ? 'admitted' : 'quota spent'
  await log.record({...verdict, outcome})
  return outcome
}

async function recordAfterRestart(home, verdict = query as object, quota = Infinity) {
  const log = logIn(home)
  const outcome = await recordWithin(log, verdict, quota)
  await log.settled()
  return outcome
}

async function fetched(log: AuditLog) {
  const sent = []
  await log.send({send: async (_, payload) => void sent.push(payload)})
  return FetchedLog.fetch({send: async () => undefined, receive: async () => sent.shift()})
}

const faultsIn = async home => (await fetched(logIn(home))).faults(keyring.card.identityKey).map(({text}) => text)
const edit = (home, file, change) => home.write(file, change(home.lines(file)).join(''))

test('half a line that a crash left costs no later entry and no quota, and is no sign of tampering', async () => {
  const home = new MemoryHome()
  await recordAfterRestart(home, query, 2)
  await home.append(today(), '{"format":"skyline/audit-entry","ti')
  expect(await recordAfterRestart(home, query, 2)).toBe('admitted')
  expect(await recordAfterRestart(home, query, 2)).toBe('quota spent')
  expect(await recordAfterRestart(home, {...query, grant: 3}, 1)).toBe('admitted')
  expect(await faultsIn(home)).toEqual([])
})

test('a head that lags after a crash loses no charge, and the chain goes on unbroken', async () => {
  const home = new MemoryHome()
  await recordAfterRestart(home)
  const older = home.lines('audit-head.json').join('')
  await recordAfterRestart(home)
  await home.write('audit-head.json', older)
  expect(await recordAfterRestart(home, query, 2)).toBe('quota spent')
  expect(await faultsIn(home)).toEqual([])
  await edit(home, today(), lines => lines.toSpliced(1, 1))
  expect(await faultsIn(home)).toEqual([expect.stringContaining('the entry before line 2')])
})

test.each([
  ['damaged', lines => [lines[0], 'x'.repeat(99) + '\n']],
  ['given to another client', lines => lines.map(forAnother)],
  ['removed', () => []],
])('a line that is %s refunds no quota, and costs no other grant', async (_, change) => {
  const home = new MemoryHome()
  for (let i = 0; i < 2; i++) await recordAfterRestart(home)
  await edit(home, today(), change)
  expect(await recordAfterRestart(home, query, 2)).toBe('quota spent')
  expect(await recordAfterRestart(home, {...query, grant: 3}, 1)).toBe('admitted')
})

test('with no head to say whose it was, a damaged line counts against every grant until midnight', async () => {
  const home = new MemoryHome()
  await home.append(today(), `${unchained()}{"version":1,"time":"20\0\0\n`)
  for (let i = 0; i < 2; i++) expect(await recordAfterRestart(home, query, 2)).toBe('quota spent')
  vi.useFakeTimers({toFake: ['Date'], now: Date.now() + 86_400_000})
  expect(await recordAfterRestart(home, query, 1)).toBe('admitted')
})

test('refusals get 10 lines a minute for one client and 60 in all, and the next entry counts the rest', async () => {
  vi.useFakeTimers({toFake: ['Date']})
  const log = logIn(new MemoryHome())
  for (let i = 0; i < 25; i++) expect(await recordWithin(log, query, 0)).toBe('quota spent')
  expect((await fetched(log)).entries).toHaveLength(10)
  for (let i = 0; i < 100; i++) await log.record({client: `${i}`.padStart(35, '0'), outcome: 'no grant'})
  await log.record(query)
  vi.setSystemTime(Date.now() + 60_000)
  await recordWithin(log, query, 0)

  const entries = queriesIn((await fetched(log)).entries)
  expect(entries.slice(60).map(({outcome}) => outcome)).toEqual(['admitted', 'quota spent'])
  expect(entries.flatMap(({unlisted}) => unlisted ?? [])).toEqual([15, 50])
})

test('a long log of version 1 is read whole, without being held at once', async () => {
  const home = new FolderHome(scratch())
  const read = vi.spyOn(home, 'read')
  await home.append(today(), `${unchained().repeat(2000)}{"ver`)
  const log = logIn(home)
  expect([await recordWithin(log, query, 2001), await recordWithin(log, query, 2001)]).toEqual([
    'admitted',
    'quota spent',
  ])
  const whole = await fetched(log)
  expect(queriesIn(whole.entries)).toHaveLength(2002)
  expect(whole.faults(keyring.card.identityKey)).toEqual([])
  expect(read).not.toHaveBeenCalledWith(today())
  await log.settled()
})

const DAYS = [1, 2, 3, 4, 5].map(day => `audit/2030-01-0${day}.jsonl`)

/** Two days of version 1, and three that are chained, with three queries each. */
async function fiveDays() {
  const home = new MemoryHome()
  for (const [i, file] of DAYS.entries()) {
    vi.useFakeTimers({toFake: ['Date'], now: Date.parse(`2030-01-0${i + 1}T12:00:00Z`)})
    for (let j = 0; j < 3; j++) await (i < 2 ? home.append(file, unchained()) : recordAfterRestart(home))
  }
  return home
}

async function copyOf(home) {
  const copy = new MemoryHome()
  for (const file of [...DAYS, 'audit-head.json']) await copy.write(file, home.lines(file).join(''))
  return copy
}

test('a change to any one line shows, as does its removal or repetition, whether or not the server then writes on', async () => {
  const original = await fiveDays()
  expect(await faultsIn(original)).toEqual([])
  for (const file of DAYS) {
    for (const [i, line] of original.lines(file).entries()) {
      for (const replacement of [[], [line.replace('T12:', 'T11:')], [line, line]]) {
        const home = await copyOf(original)
        await edit(home, file, lines => lines.toSpliced(i, 1, ...replacement))
        if (i % 2 === 0) await recordAfterRestart(home)
        expect(await faultsIn(home), `${replacement.length} for line ${i + 1} of ${file}`).not.toEqual([])
      }
    }
  }
})

test('the earliest whole days may be archived, and no others', async () => {
  const original = await fiveDays()
  for (let days = 1; days < 32; days++) {
    const home = await copyOf(original)
    for (const [i, file] of DAYS.entries()) if ((days >> i) & 1) await home.write(file, '')
    const isEarliest = [1, 3, 7, 15].includes(days)
    expect((await faultsIn(home)).length === 0, `days ${days.toString(2)}`).toBe(isEarliest)
  }
})

test('without the key, no entry can be added and no head forged, even with every hash right', async () => {
  const original = await fiveDays()
  const forged = await copyOf(original)
  const head = JSON.parse(forged.lines('audit-head.json').join(''))
  const entry = {...JSON.parse(forged.lines(DAYS[4]).at(-1)), previous: head.last}
  await forged.append(DAYS[4], `${JSON.stringify(entry)}\n`)
  expect(await faultsIn(forged)).toEqual(['line 4 of 2030-01-05 is not as the server signed it'])

  const cut = await copyOf(original)
  await cut.write('audit-head.json', JSON.stringify({...head, last: JSON.parse(cut.lines(DAYS[4]).at(-1)).previous}))
  await edit(cut, DAYS[4], lines => lines.slice(0, -1))
  expect(await faultsIn(cut)).toEqual([expect.stringContaining('its head was lost')])
})

test('a log that was rewritten and lost its head does not pass for one of version 1', async () => {
  for (const rewrite of [forAnother, () => 'no entry\n']) {
    const home = new MemoryHome()
    for (let i = 0; i < 2; i++) await recordAfterRestart(home)
    await edit(home, today(), lines => lines.map(rewrite))
    await home.remove('audit-head.json')
    await recordAfterRestart(home)
    expect(home.lines(today()).join('')).not.toContain('"cover"')
    expect(await faultsIn(home)).toEqual([
      expect.stringContaining('its head was lost'),
      ...[1, 2].map(line => expect.stringMatching(`line ${line} .* is not as the server signed it`)),
    ])
  }
})

test("the owner takes no cover of a chained line, of several unreadable ones, or of a line after the chain's start", async () => {
  const server = () => ({home: new MemoryHome(), keyring})
  const other = server()
  await recordAfterRestart(other.home)
  const altered = forAnother(other.home.lines(today())[0])
  for (const [lines, isLate] of [
    [[altered], false],
    [['x\n', 'y\n'], false],
    [[unchained()], true],
  ] as const) {
    const own = server()
    const [chain, time, from] = [await AuditChain.open(own, 'audit'), new Date().toISOString(), isLate ? 2 : 1]
    if (isLate) await chain.append([{type: 'query', ...query}], time)
    await own.home.append(today(), lines.join(''))
    const hash = hashOfLines(lines.map(hashOfLine))
    await chain.append([{type: 'cover', day: dayOf(time), from, to: from + lines.length - 1, hash}], time)
    await chain.settled()
    expect(await faultsIn(own.home)).toEqual(lines.map(() => expect.stringContaining('not as the server signed it')))
  }
})
