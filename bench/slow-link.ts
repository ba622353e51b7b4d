/**
 * Whether a slow link loses anything. Each party reaches a real broker at 100 Mbit/s, and any two are 40 ms apart there and
 * back. 8 clients ask 200 small queries, and every answer is checked. Meanwhile the owner uploads a large table, which
 * is queried too, and four more channels send to one connection as fast as they may.
 *
 *     npm run build && npx tsx bench/slow-link.ts [QUERIES]
 */
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {plainSkyline} from '../experiments/plain-skyline.js'
import {transportAcceptor, transportConnector} from '../src/net/channel/connectors/frames.js'
import {dial} from '../src/net/channel/dial.js'
import {Identity} from '../src/net/channel/identity.js'
import {listen} from '../src/net/channel/listen.js'
import {generateCsv} from '../src/table/synthetic/generate.js'
import {NatsTransport} from '../src/net/transport/nats.js'
import {startBroker} from '../test/support/broker.js'
import {startLink} from '../test/support/link.js'
import {brokeredDeployment} from '../test/support/processes.js'

const [CLIENTS, QUERIES] = [8, Number(process.argv[2] ?? 200)]
const ROWS = {small: 16, large: 50_000}
const [SENDERS, SENT_BYTES] = [4, 40_000_000]
/** A message between two parties crosses two links. */
const LINK = {mbitPerSecond: 100, oneWayMs: 10}

const stops: (() => unknown)[] = []
const report: Record<string, {tried: number; right: number; seconds: number}> = {}
const start = performance.now()

async function count(what: string, isRight: () => Promise<boolean>): Promise<void> {
  const line = (report[what] ??= {tried: 0, right: 0, seconds: 0})
  line.tried++
  if (await isRight().catch(error => console.error(`${what}: ${error.message}`))) line.right++
  line.seconds = Math.round((performance.now() - start) / 1000)
}

async function overLink(url: string): Promise<string> {
  const link = await startLink(url, LINK)
  stops.push(link.stop)
  return link.url
}

async function queries(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
  stops.push(() => rmSync(folder, {recursive: true, force: true}))
  const names = Array.from({length: CLIENTS}, (_, i) => `client${i + 1}`)
  const {owner, cards, clients, serve, stop} = await brokeredDeployment(folder, names, {route: overLink})
  stops.push(stop)
  await Promise.all([serve('c1'), serve('c2')])

  async function upload(table: keyof typeof ROWS, granted: typeof cards) {
    const lines = [...generateCsv({dist: 'inde', n: ROWS[table], m: 2})]
    const points = lines.slice(1).map(line => line.split(',').map(Number))
    await owner.upload(Buffer.from(lines.join('')), {table})
    for (const card of granted) await owner.grant(card, {table, budget: 'unlimited'})
    return (client: (typeof clients)[number], nth: number) =>
      count(`queries on ${ROWS[table]} rows`, async () => {
        const [x1, x2] = [(nth * 7919) % 2 ** 16, (nth * 104_729) % 2 ** 16]
        const {rows} = await client.query(table, {near: {x1, x2}})
        const distances = points.map(([a, b]) => [BigInt(Math.abs(a! - x1)), BigInt(Math.abs(b! - x2))])
        return String(rows.map(({row}) => row)) === String(plainSkyline(distances))
      })
  }

  const askSmall = await upload('small', cards)
  let asked = 0
  const small = clients.map(async client => {
    while (asked < QUERIES) await askSmall(client, ++asked)
  })
  const askLarge = await upload('large', cards.slice(0, 2))
  await Promise.all([...small, ...clients.slice(0, 2).map((client, i) => askLarge(client, i + 1))])
}

/** On a broker with default limits, and from senders that are near it, so that the receiver's link alone holds them up. */
async function transfers(): Promise<void> {
  const broker = await startBroker()
  stops.push(broker.stop)
  const connect = async (url: string, address: string) => {
    const nats = await NatsTransport.connect({url, namespace: 'bench', address})
    stops.push(() => nats.close())
    return nats
  }
  const identity = Identity.generate()
  const message = Buffer.alloc(SENT_BYTES, 'transfer')
  await listen(transportAcceptor(await connect(await overLink(broker.url), 'c2'), 'c2'), {
    identity,
    identify: () => 'c1',
    async onChannel(channel) {
      const stream = await channel.accept()
      const verdict = stream.receive('m', SENT_BYTES).then(got => Uint8Array.of(Number(message.equals(got))))
      await verdict.then(same => stream.send('same', same)).catch(error => stream.fail(error))
    },
  })
  const send = async () => {
    const to = {party: 'c2', key: identity.publicKey} as const
    const channel = await dial(transportConnector(await connect(broker.url, 'c1'), 'c1', 'c2'), {identity, to})
    const stream = channel.open()
    const [same] = await Promise.all([stream.receive('same', 1), stream.send('m', message)]).finally(() =>
      channel.close(),
    )
    return same[0] === 1
  }
  await Promise.all(Array.from({length: SENDERS}, () => count(`transfers of ${SENT_BYTES / 1e6} MB`, send)))
}

try {
  await Promise.all([queries(), transfers()])
  console.table(report)
  process.exitCode = Object.values(report).every(({tried, right}) => tried === right) ? 0 : 1
} finally {
  for (const stop of stops.reverse()) await stop()
}
