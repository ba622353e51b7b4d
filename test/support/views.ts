/**
 * What each party has after a query, whatever the kinds of its messages.
 *
 * A world is one upload and one split of the query, which all its runs share. A share that crosses without its mask
 * looks fresh if the upload is, but here it stays still, as does anything else that the receiver could combine with
 * what it holds. test/secrecy/holdings.test.ts shows that what it holds tells it nothing to begin with.
 */
import {AsyncLocalStorage} from 'node:async_hooks'
import {vi} from 'vitest'
import {toBytes} from '../../src/mpc/crypto/bigint.js'
import * as random from '../../src/mpc/crypto/random.js'
import * as queryShares from '../../src/search/query/shares.js'
import {differences, type View} from './distinguisher.js'
import {decryptor, key, query, upload} from './queries.js'
import * as servers from './servers.js'

const inOrder = length => Uint32Array.from({length}, (_, i) => i)

/** On a table of a few rows, only batches of transfers and of masks are longer, and those repeat one step. */
const MOST_BYTES = 512

function xorOf(a, b) {
  const sum = new Uint8Array(a.length)
  for (let i = 0; i < a.length; i++) sum[i] = a[i] ^ b[i]
  return sum
}

const endsOf = bytes =>
  bytes.length > MOST_BYTES
    ? Buffer.concat([bytes.subarray(0, MOST_BYTES / 2), bytes.subarray(-MOST_BYTES / 2)])
    : bytes

function weightOf(bytes) {
  let weight = 0
  for (let byte of bytes) for (; byte > 0; byte &= byte - 1) weight++
  return weight
}

/** All that crossed in either direction, and what two messages open together. A shuffle leaves that its weight. */
function wireView(sessions): View {
  const view: View = new Map()
  for (const [task, {sent}] of sessions.entries()) {
    const [fromC1, fromC2] = sent.map(messages => {
      const counts = {}
      const nameOf = kind => `"${kind}" ${(counts[kind] = (counts[kind] ?? 0) + 1)} in task ${task}`
      return new Map(messages.map(({kind, payload}) => [nameOf(kind), payload]))
    })
    const add = (name, bytes) => view.set(name, endsOf(bytes)).set(`all of ${name}`, bytes.length)
    for (const [name, payload] of fromC2) add(`C2's ${name}`, payload)
    for (const [name, payload] of fromC1) {
      add(`C1's ${name}`, payload)
      if (fromC2.get(name)?.length !== payload.length) continue
      const opened = xorOf(endsOf(payload), endsOf(fromC2.get(name)))
      view.set(`the XOR of both ${name}`, opened).set(`the set of ones in the XOR of both ${name}`, weightOf(opened))
    }
  }
  return view
}

/** @param question as for `query`. Its rows are stored in `question.order`, or else as they are given. */
async function worldOf(question) {
  const order = vi.spyOn(random, 'randomPermutation')
  order.mockImplementation(length => (question.order ? Uint32Array.from(question.order) : inOrder(length)))
  const segment = await upload(question).finally(() => order.mockRestore())
  let shares

  async function run() {
    const {splitQuery} = queryShares
    const spies = [
      vi.spyOn(servers, 'newSession'),
      vi.spyOn(decryptor, 'decrypt'),
      vi.spyOn(queryShares, 'splitQuery').mockImplementation((...args) => (shares ??= splitQuery(...args))),
    ]
    try {
      const {halves, rounds} = await query({...question, segment})
      const [sessions, plaintexts] = spies.map(spy => spy.mock.settledResults.map(({value}) => value))
      const decrypted = plaintexts.map((list, i) => [`decryption ${i}`, toBytes(list, key.publicKey.bits / 8)])
      return {
        'either server': wireView(sessions),
        C1: new Map([['its half', halves[0]]]),
        C2: new Map([...decrypted, ['its half', halves[1]]]),
        'the client': new Map([
          ["C1's half", halves[0]],
          ["C2's half", halves[1]],
          ['the XOR of the halves', xorOf(halves[0], halves[1])],
          ['the loop', rounds],
        ]),
      }
    } finally {
      for (const spy of spies) spy.mockRestore()
    }
  }

  const runs = []
  return number => (runs[number] ??= run())
}

/**
 * What lets each party tell `question` from its twin, as a list that should be empty.
 * @param twins changes to the question. That for the `servers` keeps the shape, k and whatever else the mode declares.
 *   That for the `client` keeps the query and the answer.
 */
export async function leaks(question, twins: {servers?: object; client?: object}): Promise<string[]> {
  const [original, found] = [await worldOf(question), []]
  for (const [whose, changes] of Object.entries(twins)) {
    const worlds = [original, await worldOf({...question, ...changes})]
    for (const party of whose === 'servers' ? ['either server', 'C1', 'C2'] : ['the client']) {
      const seen = await differences(async (world, run) => (await worlds[world](run))[party])
      found.push(...seen.map(what => `${party} sees ${what}`))
    }
  }
  return found
}

/** As `atBoth`, but all that the server `role` draws is zero, or in order: it knows its own coins in any case. */
export async function withoutCoinsOf(role, half) {
  const [here, {randomBytes, randomPermutation}] = [new AsyncLocalStorage(), random]
  const spies = [
    vi.spyOn(random, 'randomBytes').mockImplementation(n => (here.getStore() ? new Uint8Array(n) : randomBytes(n))),
    vi.spyOn(random, 'randomPermutation').mockImplementation(n => (here.getStore() ? inOrder : randomPermutation)(n)),
  ]
  try {
    return await servers.atBoth((gates, i) => here.run(servers.ROLES[i] === role, () => half(gates, i)))
  } finally {
    for (const spy of spies) spy.mockRestore()
    here.disable()
  }
}
