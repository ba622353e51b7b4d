/** Runs a query through both servers' task machines, with no parties around them, and knows the right answer. */
import {createCipheriv, createDecipheriv, randomBytes} from 'node:crypto'
import fc from 'fast-check'
import {createActor, toPromise} from 'xstate'
import {dealMachine} from '../../machines/partitioned/deal.js'
import {taskMachine} from '../../machines/protocol/task.js'
import {Decryptor} from '../../src/mpc/crypto/paillier/decryptor.js'
import {PrivateKey} from '../../src/mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../src/mpc/crypto/paillier/threads.js'
import {shapeOf, splitQuery} from '../../src/search/query/shares.js'
import {unmask} from '../../src/search/engines/answer/halves.js'
import {encryptSegment} from '../../src/search/stored/segment.js'
import {engineOf} from '../../src/search/engines/registry.js'
import {Task} from '../../src/search/engines/task.js'
import {newSession} from './servers.js'

export const key = await PrivateKey.generate(512)
/** Shared by all files that a process runs, and ended with it. */
export const threads = new PaillierThreads(1)
export const decryptor = new Decryptor(key, threads)

const replicaKey = randomBytes(32)
const sealer = {
  seal(plain) {
    const iv = randomBytes(12)
    const cipher = createCipheriv('aes-256-gcm', replicaKey, iv)
    return Buffer.concat([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()])
  },
  open(sealed) {
    const cipher = createDecipheriv('aes-256-gcm', replicaKey, sealed.subarray(0, 12)).setAuthTag(sealed.subarray(-16))
    return Buffer.concat([cipher.update(sealed.subarray(12, -16)), cipher.final()])
  },
}

/** A row is a list of cells, each a bigint or null. */
export const textOf = (cells, i) => `row ${i + 1}: ${cells.join(' ')};`

export function encoded(widths, rows, text = textOf) {
  const texts = rows.map((cells, i) => Buffer.from(text(cells, i)))
  const textOffsets = new Uint32Array(rows.length + 1)
  texts.forEach((bytes, i) => (textOffsets[i + 1] = textOffsets[i] + bytes.length))
  const wordsOfCell = (cell, width) =>
    Array.from({length: Math.ceil(width / 32)}, (_, i) => Number(BigInt.asUintN(32, (cell ?? 0n) >> BigInt(32 * i))))
  const columns = widths.map((width, j) => ({
    width,
    values: Uint32Array.from(rows.flatMap(cells => wordsOfCell(cells[j], width))),
    present: Uint8Array.from(rows, cells => Number(cells[j] !== null)),
  }))
  return {rows: rows.length, columns, text: Buffer.concat(texts), textOffsets}
}

/** The row numbers of the skyband, by brute force. */
export function rightAnswer({rows, targets, filters = [], band = 1}) {
  const admitted = rows
    .map((cells, i) => ({cells, row: i + 1}))
    .filter(({cells}) => [...targets, ...filters].every(({column}) => cells[column] !== null))
    .filter(({cells}) => filters.every(({column, lower, upper}) => lower <= cells[column] && cells[column] <= upper))
    .map(({cells, row}) => ({row, t: targets.map(({column, value}) => (4n * cells[column] - value) ** 2n)}))
  const dominates = (a, b) => a.t.every((x, j) => x <= b.t[j]) && a.t.some((x, j) => x < b.t[j])
  return admitted.filter(b => admitted.filter(a => dominates(a, b)).length < band).map(({row}) => row)
}

export const upload = ({widths, rows, text, engine}) =>
  encryptSegment(encoded(widths, rows, text), {
    engine,
    cells: engineOf(engine).ciphertexts,
    tableId: 'table',
    key,
    threads,
  })

/**
 * Returns the client's answer, the rounds, and what the servers sent each other in the last task.
 * With `partitions`, the rows are dealt out, each hand is a task, and one more task merges their results.
 */
export async function query(question) {
  const {targets, filters = [], protocol = 'fssp', band = 1, pad = 1, limit, partitions, inspect} = question
  const segments = question.segments ?? [question.segment ?? (await upload(question))]
  const parts = segments.map(({layout}) => layout)
  const layout = question.layout ?? parts[0]
  const asked = {targets, filters, groups: question.groups, hidden: question.hidden, top: question.top}
  const {layers = 1, isRanked} = question
  const kind = asked.top ? 'top' : layers > 1 ? 'layers' : 'skyline'
  const plan = {layout, parts, ...shapeOf(asked), kind, protocol, band, pad, layers, isRanked}
  const shares = splitQuery(layout, asked)
  const servers = [
    {role: 'c1', paillier: {key: key.publicKey, threads}},
    {role: 'c2', paillier: decryptor, sealer},
  ]

  async function run(machine, from, toClient) {
    const {links, number, wires, sent, close} = await newSession()
    const made = []
    let exchanges
    const outputs = await Promise.all(
      servers.map(async (server, i) => {
        const task = new Task({
          server,
          otSetup: links[i],
          link: question.link,
          shards: question.shards,
          number,
          wire: wires[i],
          plan: toClient ? {...plan, limit} : plan,
          queryShare: shares[server.role],
          from: from[i],
          to: toClient ? 'client' : 'sealedRows',
        })
        const output = await toPromise(createActor(machine, {input: {task, partitions}, inspect}).start())
        exchanges = task.exchanges
        made[i] = output.result?.value[toClient ? 'half' : 'sealedRows']
        if (!output.error) return output
        close()
        throw output.error
      }),
    )
    return {made, sent, rounds: outputs[0].rounds, exchanges}
  }

  let from = [{parts: segments.map(({streams}) => ({streams}))}, {parts: segments.map(({seed}) => ({seed}))}]
  if (partitions) {
    const results = []
    for (const hand of (await run(dealMachine, from, false)).made[0]) {
      results.push(...(await run(taskMachine, [{sealedRows: [hand]}, {sealedRows: []}], false)).made[0])
    }
    from = [{sealedRows: question.tamper?.(results) ?? results}, {sealedRows: []}]
  }
  const {made, sent, rounds, exchanges} = await run(taskMachine, from, true)
  return {...unmask({...plan, limit}, made[0], made[1]), halves: made, sent, rounds, exchanges}
}

/** Small tables that are rich in ties, equal rows, missing cells and the ends of each width, with a question on them. */
export function questions({maxRows, widths: someWidths}) {
  const upTo = bits => {
    const top = (1n << BigInt(bits)) - 1n
    return fc.oneof(fc.constantFrom(0n, top), fc.bigInt(0n, 6n), fc.bigInt(0n, top))
  }
  return fc.array(fc.constantFrom(...someWidths), {minLength: 1, maxLength: 3}).chain(widths => {
    const column = fc.nat(widths.length - 1)
    const target = column.chain(column => fc.record({column: fc.constant(column), value: upTo(widths[column] + 2)}))
    const filter = column.chain(column =>
      fc.record({column: fc.constant(column), lower: upTo(widths[column] - 1), upper: upTo(widths[column])}),
    )
    return fc.record({
      widths: fc.constant(widths),
      rows: fc.array(fc.tuple(...widths.map(width => fc.option(upTo(width), {freq: 20}))), {
        maxLength: maxRows,
        size: 'max',
      }),
      targets: fc.array(target, {minLength: 1, maxLength: 3}),
      filters: fc.oneof(fc.constant([]), fc.uniqueArray(filter, {maxLength: 2, selector: ({column}) => column})),
    })
  })
}
