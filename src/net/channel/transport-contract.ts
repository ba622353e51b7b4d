/** What every transport must do. Each check takes two fresh transports that can reach each other. */
import assert from 'node:assert/strict'
import {randomBytes} from 'node:crypto'
import {assertBytes, eventually, type Check} from '../../base/contract.js'
import {transportAcceptor, transportConnector} from './connectors/frames.js'
import {dial} from './dial.js'
import {Identity} from './identity.js'
import {listen} from './listen.js'
import {MAX_PAYLOAD_BYTES, type Transport} from '../transport/transport.js'

export const transportContract: readonly Check<readonly [Transport, Transport]>[] = [
  {
    name: 'delivers payloads of every allowed length, unchanged and in order, even across subjects',
    async run([a, b]) {
      const {got} = await collect(b, 'x.*')
      const lengths = [0, 1, MAX_PAYLOAD_BYTES, ...Array.from({length: 200}, (_, i) => i * 37)]
      const payloads = lengths.map(length => randomBytes(length))
      await Promise.all(payloads.map((payload, i) => a.publish(`x.${i}`, new Uint8Array(payload))))
      await eventually('all have arrived', () => got.length === payloads.length)
      for (const [i, {payload, subject}] of got.entries()) {
        assert.equal(subject, `x.${i}`)
        assertBytes(payload, payloads[i]!)
      }
    },
  },
  {
    name: 'matches whole subjects, with * for exactly one token',
    async run([a, b]) {
      const {got} = await collect(b, '*.y')
      for (const subject of ['y', 'x.yy', 'x.y.z', 'w.x.y', 'x.y']) await a.publish(subject, Uint8Array.of(1))
      await eventually('one has arrived', () => got.length > 0)
      assert.equal(got[0]?.subject, 'x.y')
    },
  },
  {
    name: "gives each subscriber, the publisher's own included, its own copy of just the payload",
    async run([a, b]) {
      const subscribers = [await collect(a, 'x'), await collect(b, 'x'), await collect(b, 'x')]
      const around = Uint8Array.of(1, 2, 3)
      const publishing = a.publish('x', around.subarray(1, 2))
      assert.equal(subscribers[0]?.got.length, 0, 'A handler ran inside publish')
      await publishing
      await eventually('all have it', () => subscribers.every(({got}) => got.length === 1))
      for (const {got} of subscribers) {
        assertBytes(got[0]?.payload, Uint8Array.of(2))
        got[0]?.payload.fill(0)
      }
      assert.deepEqual([around[0], around[2]], [1, 3])
    },
  },
  {
    name: 'gives each message to one member of a group, and uses them all',
    async run([a, b]) {
      const members = [await collect(b, 'x', 'group'), await collect(b, 'x', 'group')]
      const outsider = await collect(b, 'x')
      for (let i = 0; i < 100; i++) await a.publish('x', Uint8Array.of(i))
      const taken = () => members.flatMap(({got}) => got.map(({payload}) => payload[0]))
      await eventually('all have arrived', () => outsider.got.length === 100 && taken().length >= 100)
      assert.deepEqual([taken().length, new Set(taken()).size], [100, 100])
      assert.ok(members.every(({got}) => got.length > 0))
    },
  },
  {
    name: 'stops delivering at unsubscribe',
    async run([a, b]) {
      const [left, stayed] = [await collect(b, 'x'), await collect(b, 'y')]
      left.subscription.unsubscribe()
      for (const subject of ['x', 'y']) await a.publish(subject, Uint8Array.of(1))
      await eventually('the later one has arrived', () => stayed.got.length === 1)
      assert.equal(left.got.length, 0)
    },
  },
  {
    name: 'rejects a publish and a ping once closed',
    async run([a]) {
      await a.close()
      await assert.rejects(a.publish('x', Uint8Array.of(1)))
      await assert.rejects(a.ping())
    },
  },
  {
    name: 'carries a channel, with a message longer than its window',
    async run([a, b]) {
      const identity = Identity.generate()
      const message = randomBytes(8 * 1024 * 1024)
      const listener = await listen(transportAcceptor(b, 'c2'), {
        identity,
        identify: () => 'c1',
        onChannel(channel) {
          const echo = channel.accept().then(async wire => wire.send('echo', await wire.receive('call', Infinity)))
          echo.catch((error: unknown) => channel.close(error))
        },
      })
      try {
        const to = {party: 'c2', key: identity.publicKey} as const
        const channel = await dial(transportConnector(a, 'c1', 'c2'), {identity: Identity.generate(), to})
        const wire = channel.open()
        const exchange = Promise.all([wire.receive('echo', message.length), wire.send('call', message)])
        assertBytes((await exchange.finally(() => channel.close()))[0], message)
      } finally {
        await listener.close()
      }
    },
  },
]

async function collect(transport: Transport, pattern: string, group?: string) {
  const got: {payload: Uint8Array; subject: string}[] = []
  const subscription = transport.subscribe(pattern, (payload, subject) => got.push({payload, subject}), group)
  await transport.ping()
  return {got, subscription}
}
