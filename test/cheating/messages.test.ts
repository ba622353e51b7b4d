/** Each server in turn alters every kind of message that it sends in a query, to the other server or to the client. */
import {createHash} from 'node:crypto'
import {describe, expect, it} from 'vitest'
import {C1, C2} from '../../api/index.js'
import {SkylineError} from '../../src/base/errors.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {runningDeployment} from '../support/in-process.js'
import {forcePasses, forceSchedule} from '../support/schedules.js'
import {otherOf, playCheater, recordOf} from './cheater.js'

const table = 'ward'
const noise = (seed, bytes) => createHash('shake128', {outputLength: bytes}).update(seed).digest()

/** The grant withholds every third row, and those are the best. */
const ROWS = Array.from({length: 300}, (_, i) => {
  const [a, b] = noise(`row ${i}`, 2)
  return i % 3 === 0 ? {a: a >> 5, b: b >> 5, ward: 9} : {a: 8 + (a >> 1), b: 8 + (b >> 1), ward: i % 3}
})
const GRANTED = ROWS.filter(({ward}) => ward < 9).map(row => Object.values(row).join())

const ALTERATIONS = {
  'a flipped bit': (payload, seed) => {
    const bit = noise(seed, 4).readUInt32LE() % (8 * payload.length)
    return payload.with(bit >> 3, payload[bit >> 3] ^ (1 << (bit & 7)))
  },
  noise: (payload, seed) => noise(seed, payload.length),
  'a missing byte': payload => payload.subarray(0, -1),
}

const min = ['a', 'b']

/** Between them they send every kind. Each alters those that no earlier one has sent. */
const QUESTIONS = [
  [{min}, {isGarbled: false, test: undefined}],
  [{min}, {isGarbled: true, test: {bits: 3, looksUpDigits: true, looksUpNumbers: true}}],
  [{min, protocol: 'pruned'}, {method: 'network'}],
  [{min: ['a'], top: 3}, {}],
]

const EXPECTED = ['request', 'base-ot-answer', 'ot-response', 'gates', 'masked-bytes', 'masked-bits', 'garbled']
EXPECTED.push('commitment', 'coin', 'done', 'size', 'slots', 'masked')

describe.each(['c1', 'c2'])('a cheating %s', role => {
  it('gets the client real rows of its grant or an error, and hangs or crashes nobody', async () => {
    const [cheater, transport] = [playCheater(role), new MemoryTransport()]
    const parties = await runningDeployment({transport, c1: {link: 'near'}})
    const {owner, alice, home, serve, logs} = parties
    await owner.upload(ROWS, {table, allow: ['fssp', 'pruned']})
    await owner.grant(alice.card, {table, where: ['ward<9'], budget: 'unlimited'})
    forcePasses({most: 1})

    let {c1} = parties
    async function startAfresh(withNewLink) {
      cheater.alter = () => undefined
      for (const [name, Server] of Object.entries({c1: C1, c2: C2}))
        await new Server({home: home(name), transport}).clear()
      if (withNewLink) c1 = await c1.kill().then(() => serve('c1', {link: 'near'}))
    }
    const namesOf = ({to, kind}) => kind.split('+').map(part => `${part} to ${to}`)
    const [altered, outcomes] = [new Set<string>(), new Set<string>()]

    for (const [question, schedule] of QUESTIONS) {
      forceSchedule(schedule)
      const ask = () => alice.query(table, {...question, timeout: 60})
      await startAfresh(altered.size === 0)
      const kinds = new Set<string>()
      cheater.alter = message => namesOf(message).forEach(name => altered.has(name) || kinds.add(name))
      const {rows: right} = await ask()

      for (const name of kinds) {
        altered.add(name)
        for (const [how, alter] of Object.entries(ALTERATIONS)) {
          const label = `${how} in ${name}`
          await startAfresh(name.startsWith('base-ot'))
          let isAltered = false
          cheater.alter = message => {
            if (isAltered || !namesOf(message).includes(name) || message.payload.length === 0) return undefined
            isAltered = true
            return alter(message.payload, label)
          }
          const outcome = await ask().catch(error => error)
          expect(isAltered, label).toBe(true)
          if (outcome instanceof Error) {
            expect(outcome, label).toBeInstanceOf(SkylineError)
            expect(outcome.code, label).not.toBe('TIMED_OUT')
          } else {
            for (const {values} of outcome.rows) expect(GRANTED, label).toContain(Object.values(values).join())
          }
          outcomes.add(outcome.code ?? 'rows')
          if (how === 'a missing byte') expect(recordOf(parties, otherOf(role)), label).toBeUndefined()
          expect(
            logs.filter(({details}) => details.bug),
            label,
          ).toEqual([])
        }
      }
      await startAfresh(false)
      expect((await ask()).rows).toEqual(right)
    }
    const kinds = [...altered].map(name => name.split(' ')[0])
    expect(kinds).toEqual(expect.arrayContaining(EXPECTED.filter(kind => kind !== 'request' || role === 'c1')))
    expect([...outcomes]).toEqual(expect.arrayContaining(['rows', 'CHEATING', 'UNAVAILABLE']))
  })
})
