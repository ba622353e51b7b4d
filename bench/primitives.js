/**
 * The building blocks of the `shares` engine, between two threads over the encrypted channel, once they are warm.
 * It times the built code: `npm run build && node bench/primitives.js`. `SKYLINE_KERNELS=wasm` times WebAssembly.
 */
import {randomFillSync} from 'node:crypto'
import {performance} from 'node:perf_hooks'
import {setTimeout as sleep} from 'node:timers/promises'
import {atLeast} from '../dist/src/mpc/circuits/arithmetic.js'
import {EachRow, Held} from '../dist/src/mpc/circuits/factors.js'
import {Gates} from '../dist/src/mpc/circuits/gates.js'
import {Records} from '../dist/src/mpc/circuits/records.js'
import {shuffled} from '../dist/src/mpc/circuits/shuffle.js'
import {kernelsInUse} from '../dist/src/mpc/crypto/native.js'
import {OtsAhead} from '../dist/src/mpc/crypto/ot/ahead.js'
import {OtSetup} from '../dist/src/mpc/crypto/ot/setup.js'
import {OtSupply} from '../dist/src/mpc/crypto/ot/supply.js'
import {Peer} from '../dist/src/mpc/crypto/peer.js'
import {betweenThreads, median} from './two-threads.js'

const LANES = 1 << 17
const [WORDS, BITS] = [LANES / 32, 16]

const noise = words => randomFillSync(new Int32Array(words))
const number = () => Array.from({length: BITS}, () => noise(WORDS))

await betweenThreads(import.meta.url, ['memory'], async ({wire, role, report}) => {
  report(`kernels: ${kernelsInUse()}`)
  const start = performance.now()
  const otSetup = await OtSetup.open(wire, role)
  report(`base OTs, both directions, cold: ${(performance.now() - start).toFixed(0)} ms`)

  let sessions = 0
  const peer = new Peer(wire, role)
  const gatesOn = setup => new Gates(peer, new OtSupply(peer, setup, sessions++))
  const gates = gatesOn(otSetup)
  const [x, a, b, rows] = [noise(WORDS), number(), number(), noise(8 * LANES)]
  const [held, one] = [a.map(plane => new Held(plane, 128)), b.map(plane => plane[0] & 1)]

  for (const [name, count, calls, work] of [
    ['OTs, counting both directions', 2 * LANES, 32, () => gates.ots.sliced(LANES, 1)],
    ['ANDs with a fresh left operand', LANES, 32, () => gates.and(x, x)],
    ['ANDs with a held vector', LANES * BITS, 128, () => gates.multiply(held.map(plane => [plane, x]))],
    ['ANDs with a single bit', LANES * BITS, 64, () => gates.multiply(one.map(bit => [bit, x]))],
    ['32-byte rows times a bit each', LANES, 4, () => gates.and(new EachRow(x, LANES), rows)],
    ['16-bit comparisons, row with row', LANES, 2, () => atLeast(gates, [{a, b}], WORDS)],
    ['16-bit comparisons, held rows with one', LANES, 32, () => atLeast(gates, [{a: held, b: one}], WORDS)],
    ['32-byte rows shuffled', LANES / 8, 1, () => shuffled(gates, new Records(noise(LANES), 8))],
  ]) {
    report(`${name}: ${(count / (await median(3, calls, work)) / 1000).toPrecision(3)} million a second`)
  }

  const twoMillion = noise(2 ** 16)
  const firstAnds = async setup => (await median(1, 1, () => gatesOn(setup).and(twoMillion, twoMillion))).toFixed(0)
  report(`a task's first two million ANDs: ${await firstAnds(otSetup)} ms`)
  const ahead = new OtsAhead(Promise.resolve(otSetup), wire, role, sessions++)
  await ahead.exchanged
  await sleep(1000)
  await peer.swap('idle', new Uint8Array())
  report(`the same with OTs made ahead: ${await firstAnds(await ahead.handOver())} ms`)
})
