/**
 * The building blocks of the `shares` engine, between two threads over the encrypted channel, once they are warm.
 * It times the built code: `npm run build && node bench/primitives.js`.
 */
import {randomFillSync} from 'node:crypto'
import {performance} from 'node:perf_hooks'
import {AnyLane} from '../dist/src/circuits/any-lane.js'
import {atLeast} from '../dist/src/circuits/arithmetic.js'
import {Held} from '../dist/src/circuits/factors.js'
import {Gates} from '../dist/src/circuits/gates.js'
import {least, secretDigits} from '../dist/src/circuits/minimum.js'
import {Records} from '../dist/src/circuits/records.js'
import {Shuffle} from '../dist/src/circuits/shuffle.js'
import {Link} from '../dist/src/crypto/ot/setup.js'
import {OtSupply} from '../dist/src/crypto/ot/supply.js'
import {Peer} from '../dist/src/crypto/peer.js'
import {betweenThreads, median} from './two-threads.js'

const LANES = 1 << 17
const [WORDS, BITS] = [LANES / 32, 16]

const noise = words => randomFillSync(new Int32Array(words))
const number = () => Array.from({length: BITS}, () => noise(WORDS))

await betweenThreads(import.meta.url, ['memory'], async ({wire, role, report}) => {
  const start = performance.now()
  const link = await Link.open(wire, role)
  report(`base OTs, both directions, cold: ${(performance.now() - start).toFixed(0)} ms`)

  const peer = new Peer(wire, role)
  const gates = new Gates(peer, new OtSupply(peer, link, 0))
  const [x, a, b] = [noise(WORDS), number(), number()]
  const [held, one] = [a.map(plane => new Held(plane, 128)), b.map(plane => plane[0] & 1)]
  const [any, digits] = [await AnyLane.prepare(gates, WORDS), await secretDigits(gates, a, 128)]
  const rows = new Records(noise(8 * LANES), 8)

  for (const [name, count, calls, work] of [
    ['OTs, counting both directions', 2 * LANES, 32, () => gates.ots.sliced(LANES, 1)],
    ['ANDs with a fresh triple each', LANES, 32, () => gates.and(x, x)],
    ['ANDs with a held vector', LANES * BITS, 128, () => gates.multiply(held.map(plane => [plane, x]))],
    ['16-bit comparisons, row with row', LANES, 2, () => atLeast(gates, [{a, b}], WORDS)],
    ['16-bit comparisons, held rows with one', LANES, 128, () => atLeast(gates, [{a: held, b: one}], WORDS)],
    ['rows searched for a 16-bit minimum', LANES, 128, () => least(gates, any, digits, x)],
    ['32-byte rows shuffled', LANES, 1, () => new Shuffle(gates, LANES).apply(rows)],
  ]) {
    report(`${name}: ${(count / (await median(3, calls, work)) / 1000).toPrecision(3)} million a second`)
  }
})
