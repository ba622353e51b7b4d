/** Two servers in one thread, joined by a wire that records what crosses it. */
import {randomBytes} from 'node:crypto'
import {bitAt, bitsFrom, planesFrom, wordsOf, xor} from '../../src/mpc/circuits/bits.js'
import {Gates} from '../../src/mpc/circuits/gates.js'
import {OtSetup} from '../../src/mpc/crypto/ot/setup.js'
import {OtSupply} from '../../src/mpc/crypto/ot/supply.js'
import {Peer} from '../../src/mpc/crypto/peer.js'

export const ROLES = ['c1', 'c2'] as const

/** `sent[i]` lists the messages of server i, in order. */
export function wirePair() {
  const sent = [[], []]
  const read = [0, 0]
  const waiting = [[], []]
  const wake = me => waiting[me].splice(0).forEach(resume => resume())
  let isClosed = false
  const wires = [0, 1].map(me => ({
    async send(kind, payload) {
      sent[me].push({kind, payload: new Uint8Array(payload)})
      wake(1 - me)
    },
    async receive(kind, maxBytes) {
      const place = read[me]++
      while (place >= sent[1 - me].length) {
        if (isClosed) throw new Error('The wire is closed')
        await new Promise(resolve => waiting[me].push(resolve))
      }
      const message = sent[1 - me][place]
      if (message.kind !== kind || message.payload.length > maxBytes)
        throw new Error(`Got ${message.kind}, not ${kind}`)
      return message.payload.slice()
    },
  }))
  const close = () => {
    isClosed = true
    wake(0)
    wake(1)
  }
  return {wires, sent, close}
}

export function openLinks() {
  const {wires} = wirePair()
  return Promise.all(ROLES.map((role, i) => OtSetup.open(wires[i], role)))
}

const ALLOWED = ['test', 'done', 'kept'].map(name => ({name, times: Infinity, width: Infinity}))

let links
let sessions = 0

/** A failed check spoils its link for good, so a test that provokes one must leave the next a new link. */
export function dropLinks() {
  links = undefined
}

/** A new session on one link that a test file shares. */
export async function newSession() {
  return {links: await (links ??= openLinks()), number: ++sessions, ...wirePair()}
}

/** Runs `half(gates, i, sent)` at both servers, and returns both results. `sent` lists that server's messages. */
export async function atBoth(half, link = 'near') {
  const {links, number, wires, sent} = await newSession()
  return Promise.all(
    ROLES.map((role, i) => {
      const peer = new Peer(wires[i], role, link)
      return half(new Gates(peer, new OtSupply(peer, links[i], number), ALLOWED), i, sent[i])
    }),
  )
}

/** Two random shares of a vector of words. */
export function split(words) {
  const mask = wordsOf(randomBytes(words.byteLength))
  return [mask, xor(mask, words)]
}

export const splitBits = bits => split(bitsFrom(bits.length, i => Number(bits[i])))

/** Each server's planes of a list of numbers. */
export function splitNumbers(numbers, width) {
  const planes = planesFrom(numbers, width).map(split)
  return [0, 1].map(i => planes.map(shares => shares[i]))
}

/** Each server's bits of one number. */
export const splitNumber = (number, width) =>
  splitNumbers([number], width).map(planes => planes.map(plane => bitAt(plane, 0)))

export const joinBits = ([a, b], count) => Array.from({length: count}, (_, lane) => bitAt(a, lane) ^ bitAt(b, lane))

export function joinNumbers([a, b], count) {
  const planes = a.map((plane, bit) => joinBits([plane, b[bit]], count))
  return Array.from({length: count}, (_, lane) => planes.reduceRight((n, bits) => 2n * n + BigInt(bits[lane]), 0n))
}
