/** What a query would show and take, from what the client already holds. Nothing here contacts anybody. */
import {checkMode, planOn} from '../../trust/access/allowed-plan.js'
import {layoutOf} from '../../trust/access/manifest.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import {expectedBand} from '../../search/engines/expected-size.js'
import {checkOffers, engineOf} from '../../search/engines/registry.js'
import {InputError} from '../../base/errors.js'
import type {EngineName} from '../../search/query/choices.js'
import {whoLearnsWhat, type Explanation} from '../../search/query/explanation.js'
import type {RunOptions} from '../../search/query/header.js'
import {disclosureOf, modeOf, type Mode} from '../../search/query/modes.js'
import {isGrouped, slotsOf, type Layout, type Plan} from '../../search/query/plan.js'
import {encodeQuestion, findColumn, type Question} from '../../search/query/question.js'
import {questionNotices} from '../../search/query/review.js'
import {shapeOf} from '../../search/query/shares.js'
import {schemaOf} from '../../table/encode.js'
import {encodeRows} from '../../table/row.js'
import type {Schema} from '../../table/schema.js'
import type {Table} from '../../table/table.js'
import {duration} from '../../base/text/duration.js'
import {quote} from '../../base/text/wording.js'
import type {GrantedTable} from './granted-table.js'

/** All that a client knows of a table and of its own grant. */
export interface KnownTable {
  readonly schema: Schema
  readonly schemaKey: Uint8Array
  readonly layout: Layout
  readonly modes: readonly Mode[]
  readonly maxRows?: number | undefined
  /** The Paillier key's length. */
  readonly keyBits: number
}

export function knownTable({manifest, grant, schema, schemaKey}: GrantedTable, keyBits: number): KnownTable {
  return {schema, schemaKey, layout: layoutOf(manifest, grant), modes: manifest.modes, maxRows: grant.maxRows, keyBits}
}

/** For checking a question, where the codes of its texts go nowhere. */
export const THROWAWAY_KEY = new Uint8Array(32)

/** What a client would know of this file once it was uploaded, with no limit on rows. */
export function knownFile(
  table: Table,
  {engine, ...terms}: Pick<KnownTable, 'modes' | 'keyBits'> & {engine: EngineName},
): KnownTable {
  const {textOffsets} = encodeRows(table)
  const textBytes = textOffsets.reduce((most, end, row) => Math.max(most, end - (textOffsets[row - 1] ?? 0)), 0)
  const widths = table.columns.map(({width}) => width)
  const layout = {engine, tableId: '', segmentId: '', rows: table.rows, widths, textBytes}
  return {schema: schemaOf(table), schemaKey: THROWAWAY_KEY, layout, ...terms}
}

/** Throws whatever the query itself would, short of a refusal that only a server can give. */
export function explainQuery(table: KnownTable, question: Question, options: RunOptions): Explanation {
  const {schema, schemaKey, layout} = table
  const query = encodeQuestion(schema, schemaKey, question)
  checkOffers(layout.engine, options.protocol)
  checkMode(options, table.modes)
  const plan = planOn(layout, {...shapeOf(query), ...options}, table.maxRows)
  checkKeyFits(table, plan)
  const estimate = estimateOf(plan, expectedRows(schema, question, plan))
  return {
    engine: layout.engine,
    mode: modeOf(options),
    rows: layout.rows,
    learns: whoLearnsWhat(schema, plan, options),
    estimate,
    notices: [
      ...questionNotices(schema, schemaKey, question),
      ...pruningAdvice(table, plan, options, estimate.answerRows, 'seconds'),
    ],
  }
}

export function checkKeyFits({schema, keyBits}: KnownTable, plan: Plan): void {
  const tooWide = engineOf(plan.layout.engine).tooWideColumn(plan, keyBits)
  if (tooWide === undefined) return
  const name = quote(schema.columns[tooWide]!.name)
  throw new InputError(`Column ${name} is too wide for a ${keyBits}-bit key. Use the shares engine, or a longer key.`)
}

/** Where the schema does not list a column's categories, it is taken to have this many. */
const USUAL_GROUPS = 5

/** The size of the answer on independent columns. */
export function expectedRows(schema: Schema, {by = []}: Question, plan: Plan): number {
  const {rows} = plan.layout
  const groupsIn = (name: string) => {
    const column = schema.columns[findColumn(schema, name)]!
    return ('categories' in column ? column.categories : column.figures?.categories)?.length ?? USUAL_GROUPS
  }
  const groups = Math.max(
    1,
    Math.min(
      rows,
      by.map(groupsIn).reduce((all, count) => all * count, 1),
    ),
  )
  const expected = plan.top ?? groups * expectedBand(rows / groups, slotsOf(plan).targets.length, plan.band)
  return Math.round(Math.min(expected, plan.limit ?? Infinity, rows))
}

function estimateOf(plan: Plan, answerRows: number): Explanation['estimate'] {
  const secondsIf = (link: LinkClass) =>
    Number(engineOf(plan.layout.engine).seconds(plan, link, answerRows).toPrecision(2))
  return {answerRows, seconds: secondsIf('near'), distantSeconds: secondsIf('far')}
}

/** A query that takes longer than this is worth a word on the faster mode. */
export const SLOW_SECONDS = 10

/** What `pruned` would gain and show, if this query is slow under `fssp`, and the table allows a mode that is faster. */
export function pruningAdvice(
  {modes}: KnownTable,
  plan: Plan,
  options: RunOptions,
  answerRows: number,
  measure: 'seconds' | 'distantSeconds',
): string[] {
  const offered = modes.includes('pruned') && engineOf(plan.layout.engine).protocols.includes('pruned')
  if (!offered || modeOf(options) !== 'fssp' || plan.top) return []
  const [slow, fast] = [plan, {...plan, protocol: 'pruned' as const}].map(one => estimateOf(one, answerRows)[measure])
  if (slow! <= SLOW_SECONDS || fast! >= slow!) return []
  const where = measure === 'seconds' ? '' : ' between servers that are far apart'
  const weakened = isGrouped(plan) || plan.hidden ? ' That weakens --by and --hide-columns: --explain says how.' : ''
  return [
    `This query should take ${duration(slow!)}${where}, and with --protocol pruned ${duration(fast!)}. ${disclosureOf('pruned')!}${weakened}`,
  ]
}
