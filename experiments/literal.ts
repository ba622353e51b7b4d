/**
 * Algorithm 5 as written, beside the tuned loop. This harness plays both servers and holds the key, to put the rows in
 * and to check what comes out. The rows are public.
 */
import {createActor, toPromise} from 'xstate'
import {fsspOnPaillier} from '../machines/protocol/fssp.js'
import {Handle} from '../machines/steps.js'
import {bitsFrom} from '../src/mpc/circuits/bits.js'
import {Gates} from '../src/mpc/circuits/gates.js'
import {bitLength, toBytes} from '../src/mpc/crypto/bigint.js'
import {OtSetup} from '../src/mpc/crypto/ot/setup.js'
import {OtSupply} from '../src/mpc/crypto/ot/supply.js'
import {Decryptor} from '../src/mpc/crypto/paillier/decryptor.js'
import {PrivateKeyArithmetic} from '../src/mpc/crypto/paillier/key-holder.js'
import {PrivateKey} from '../src/mpc/crypto/paillier/private-key.js'
import {KEY_BITS} from '../src/mpc/crypto/paillier/public-key.js'
import {PaillierThreads} from '../src/mpc/crypto/paillier/threads.js'
import {Peer, type ServerRole} from '../src/mpc/crypto/peer.js'
import type {LoopInputs} from '../src/search/engines/loop.js'
import {PaillierEngine} from '../src/search/engines/paillier/engine.js'
import {type Mapped} from '../src/search/engines/paillier/mapping.js'
import {LITERAL_WORKER, literalSkyline} from './literal-loop.js'
import {sm} from './literal-blocks.js'
import {PaillierAtC1, PaillierAtC2, type Encrypted, type PaillierParty} from '../src/search/engines/paillier/party.js'
import type {Channel} from '../src/net/channel/channel.js'
import {Identity} from '../src/net/channel/identity.js'
import {MemoryTransport} from '../src/net/transport/memory.js'
import {bareChannel} from './bare-channel.js'
import {rough, type Experiment, type ExperimentContext} from './experiment.js'
import {plainSkyline, requireSame} from './plain-skyline.js'

type Style = 'tuned' | 'literal'

interface Run {
  readonly style: Style
  readonly n: number
  readonly m: number
  /** The bits in a row's sum. */
  readonly l: number
  readonly k: number
  readonly keyBits: number
  readonly threads: number
  readonly loopMs: number
}

export const literal: Experiment<Run> = {
  title: 'Algorithm 5 as written, against the tuned loop',
  method:
    'loopMs runs from encrypted distances at C1 to the encrypted skyline, which is then checked against a plaintext ' +
    'one. The literal loop has SBD, an SOR for every bit, masks as long as the key and no packing, on paillier-bigint. ' +
    'Both loops compare numbers by the same circuits, over the same channel. Both are timed warm: after the base OTs, ' +
    `a whole run under a ${KEY_BITS.least}-bit key, and one multiplication under the timed key.`,
  shown: ['style', 'n', 'm', 'l', 'k', 'keyBits', 'threads', 'loopMs'],

  points(context) {
    const {keyBits} = context.scale.literal
    let keys: Promise<[PrivateKey, PrivateKey]> | undefined
    const keysOf = () => (keys ??= Promise.all([PrivateKey.generate(KEY_BITS.least), PrivateKey.generate(keyBits)]))
    return (['tuned', 'literal'] as const).map(style => ({
      setting: {style, keyBits, threads: context.threads},
      run: async () => timeLoop(context, style, await keysOf()),
    }))
  },

  findings: ([tuned, written]) => [
    `The tuned loop is ${rough(written!.loopMs / tuned!.loopMs)} times as fast as Algorithm 5 as written.`,
  ],
}

async function timeLoop(
  context: ExperimentContext,
  style: Style,
  [warmUpKey, key]: readonly [PrivateKey, PrivateKey],
): Promise<Run> {
  const rows = context.scale.literal.rows.map(row => row.map(BigInt))
  const columns = rows[0]!.map((_, j) => rows.map(row => row[j]!))
  const l = Math.max(...rows.map(row => bitLength(row.reduce((sum, value) => sum + value))))
  const right = plainSkyline(rows).map(number => rows[number - 1]!)
  const servers = await meet(context.threads, style)

  async function time(key: PrivateKey): Promise<number> {
    const holder = new PrivateKeyArithmetic(key.primes)
    const sides = await Promise.all(servers.map(server => sideOf(server, key, context.signal)))
    const inputs = sides.map((side): Mapped => {
      // Only C1 reads the bytes.
      const t = columns.map(cells =>
        side.fromBytes(cells.length, () => toBytes(holder.encrypt(cells), key.publicKey.ciphertextBytes)),
      )
      return {p: t, t, cellBits: l, sumBits: l}
    })
    // Every thread sets itself up for a new key.
    const some = (i: number) => new Array<Encrypted[number]>(context.threads).fill(inputs[i]!.t[0]![0]!)
    await Promise.all(sides.map((side, i) => sm(side, some(i), some(i))))

    const loop = style === 'literal' ? literalSkyline : tunedSkyline
    const start = performance.now()
    const [found] = await Promise.all(sides.map((side, i) => loop(side, inputs[i]!)))
    const ms = performance.now() - start
    requireSame(
      found!.map(row => holder.decrypt(row)),
      right,
    )
    return ms
  }

  try {
    context.onProgress?.({phase: `${style}Loop`, rounds: 0})
    await time(warmUpKey)
    const loopMs = Math.round(await time(key))
    const size = {n: rows.length, m: columns.length, l, k: right.length, keyBits: key.publicKey.bits}
    return {style, ...size, threads: context.threads, loopMs}
  } finally {
    await Promise.all(servers.map(({channel}) => channel.close()))
    await Promise.all(servers.map(({threads}) => threads.close()))
  }
}

interface Server {
  readonly role: ServerRole
  readonly channel: Channel
  readonly link: OtSetup
  readonly threads: PaillierThreads
}

const streamOf = async (role: ServerRole, channel: Channel) => (role === 'c1' ? channel.open() : channel.accept())

/** C1 and then C2. */
async function meet(threadCount: number, style: Style): Promise<Server[]> {
  const transport = new MemoryTransport()
  const join = async (role: ServerRole, identity: Identity, {publicKey}: Identity) => {
    const channel = await bareChannel(transport, role, identity, publicKey)
    const link = await OtSetup.open(await streamOf(role, channel), role)
    return {
      role,
      channel,
      link,
      threads: new PaillierThreads(threadCount, style === 'literal' ? LITERAL_WORKER : undefined),
    }
  }
  const [c1, c2] = [Identity.generate(), Identity.generate()]
  return (await Promise.all([join('c2', c2, c1), join('c1', c1, c2)])).reverse()
}

async function sideOf(
  {role, channel, link, threads}: Server,
  key: PrivateKey,
  signal?: AbortSignal,
): Promise<PaillierParty> {
  const stream = await streamOf(role, channel)
  const peer = new Peer(stream, role)
  const gates = new Gates(peer, new OtSupply(peer, link, stream.id), [{name: 'done', times: Infinity, width: 1}])
  if (role === 'c1') return new PaillierAtC1(gates, key.publicKey, threads, signal)
  return new PaillierAtC2(gates, new Decryptor(key, threads), signal)
}

/** The machine and the engine that answer queries, on rows that are mapped already and have no text. */
async function tunedSkyline(side: PaillierParty, mapped: Mapped): Promise<readonly Encrypted[]> {
  const count = mapped.t[0]!.length
  const live = side.gates.input(
    'c1',
    bitsFrom(count, () => 1),
  )
  const engine = await PaillierEngine.perturb(side, mapped)
  const input = new Handle<LoopInputs>({
    gates: side.gates,
    options: {protocol: 'fssp', band: 1, pad: 1},
    map: () => Promise.resolve({rows: count, live, perturb: () => Promise.resolve(engine)}),
  })
  const {error} = await toPromise(createActor(fsspOnPaillier, {input}).start())
  if (error) throw error as Error
  return engine.pickedRows
}
