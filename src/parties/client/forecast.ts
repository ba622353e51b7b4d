/** What a query would show and take, from what the client already holds. Nothing here contacts anybody. */
import {hashOf} from '../../base/document.js'
import {duration} from '../../base/text/duration.js'
import {option} from '../../base/text/option-names.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import {engineOf} from '../../search/engines/registry.js'
import {figureTerms, type Aggregates} from '../../search/kinds/figures/aggregates.js'
import {kindOf, mostRows} from '../../search/kinds/registry.js'
import type {EngineName} from '../../search/query/choices.js'
import {expectedRows} from '../../search/query/expected-rows.js'
import {whoLearnsWhat, type Estimate, type Explanation} from '../../search/query/explanation.js'
import type {RunOptions} from '../../search/query/header.js'
import {jointSchema} from '../../search/query/joint-schema.js'
import {disclosureOf, modeOf} from '../../search/query/modes.js'
import {isGrouped, type Plan} from '../../search/query/plan.js'
import {prepareQuery, type KnownTable, type PreparedQuery} from '../../search/query/prepared.js'
import type {Question} from '../../search/query/question.js'
import {withSpreads} from '../../search/query/spreads.js'
import {encodeTable} from '../../table/encode.js'
import {cellsOf, type Table} from '../../table/table.js'
import {placesOf, termsOf} from '../../trust/access/allowed-plan.js'
import type {GrantedPart} from '../../trust/access/granted-part.js'
import {layoutOf} from '../../trust/access/manifest.js'

export type {KnownTable}

/** @param parts those that are to be asked */
export function knownTable(parts: readonly GrantedPart[], keyBits: number): KnownTable {
  const terms = termsOf(parts)
  const described = parts.map(({owner, manifest, grant, schema, schemaKey}, i) => {
    const [granted, searched] = [placesOf(layoutOf(manifest, grant)), new Set(placesOf(terms.parts[i]!))]
    const columns = schema.columns.filter((_, at) => searched.has(granted[at]!))
    return {owner: owner.name, rows: terms.parts[i]!.rows, schema: {...schema, columns}, schemaKey}
  })
  const {schema, own} = jointSchema(described)
  const sources = parts.map(({manifest, owner}, i) => ({
    manifest: hashOf(manifest),
    schema: own[i]!,
    owner: manifest.joint && owner.name,
  }))
  const isFiltered = parts.some(({grant}) => grant.view?.isFiltered)
  return {...terms, schema, schemaKey: parts[0]!.schemaKey, sources, isFiltered, keyBits}
}

/** For checking a question, where the codes of its texts go nowhere. */
export const THROWAWAY_KEY = new Uint8Array(32)

type FileTerms = Pick<KnownTable, 'modes' | 'keyBits'> & {engine: EngineName; figures?: Aggregates | undefined}

/** What a client would know of this file once it was uploaded, with no limit on rows. */
export function knownFile(table: Table, {engine, figures, ...terms}: FileTerms): KnownTable {
  const {encoded, ...plain} = encodeTable(table, THROWAWAY_KEY)
  const {textOffsets} = encoded
  const textBytes = textOffsets.reduce((most, end, row) => Math.max(most, end - (textOffsets[row - 1] ?? 0)), 0)
  const [schema, widths] = [withSpreads(plain.schema, encoded), table.columns.map(({width}) => width)]
  const layout = {engine, tableId: '', segmentId: '', rows: table.rows, widths, textBytes, indexed: engine === 'shares'}
  return {
    ...terms,
    layout,
    parts: [layout],
    figures: figures && figureTerms(schema, figures),
    schema,
    schemaKey: THROWAWAY_KEY,
    sources: [{manifest: '', schema}],
    isFiltered: false,
    distinct: table.columns.map(column => new Set(cellsOf(table, column)).size),
  }
}

/** Throws whatever the query itself would, short of a refusal that only a server can give. */
export function explainQuery(table: KnownTable, question: Question, options: RunOptions): Explanation {
  const prepared = prepareQuery(table, question, options)
  const {plan, notices} = prepared
  const likely = estimateOf(plan, expectedRows(prepared))
  const worst = estimateOf(plan, mostRows(plan))
  const owners = table.sources.flatMap(({owner}) => owner ?? [])
  return {
    engine: plan.layout.engine,
    mode: modeOf(options),
    rows: plan.layout.rows,
    ...(owners.length > 0 && {owners}),
    learns: whoLearnsWhat(prepared),
    estimate: {...likely, worst},
    notices: [...notices, ...adviceOn(prepared)],
  }
}

function estimateOf(plan: Plan, answerRows: number): Estimate {
  const secondsIf = (link: LinkClass) => Number(kindOf(plan).seconds(plan, link, answerRows).toPrecision(2))
  return {answerRows, seconds: secondsIf('near'), distantSeconds: secondsIf('far')}
}

/** A query that takes longer than this is worth a word on the faster mode. */
export const SLOW_SECONDS = 10

/** What `pruned` would gain and show, if this query is slow under `fssp`, and the table allows a mode that is faster. */
export function adviceOn(
  prepared: PreparedQuery,
  answerRows = expectedRows(prepared),
  measure: 'seconds' | 'distantSeconds' = 'seconds',
): string[] {
  const {table, header, plan} = prepared
  const offered = [table.modes, kindOf(plan).modes, engineOf(plan.layout.engine).protocols].every(all =>
    all.includes('pruned'),
  )
  if (!offered || modeOf(header) !== 'fssp') return []
  const [slow, fast] = [plan, {...plan, protocol: 'pruned' as const}].map(one => estimateOf(one, answerRows)[measure])
  if (slow! <= SLOW_SECONDS || fast! >= slow!) return []
  const where = measure === 'seconds' ? '' : ' between servers that are far apart'
  const weakened =
    isGrouped(plan) || plan.hidden
      ? ` That weakens ${option('by')} and ${option('hideColumns')}: ${option('explain')} says how.`
      : ''
  return [
    `This query should take ${duration(slow!)}${where}, and with ${option('protocol', 'pruned')} ${duration(fast!)}. ` +
      `${disclosureOf('pruned')!}${weakened}`,
  ]
}
