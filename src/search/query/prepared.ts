/** A question, made ready to send: its header, the plan that the servers will derive from that, and its two shares. */
import {InputError, RefusedError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {list, quote} from '../../base/text/wording.js'
import type {Schema} from '../../table/schema.js'
import {inZone} from '../../table/values/notation.js'
import {engineOf} from '../engines/registry.js'
import {checkHasMean} from '../kinds/figures/aggregates.js'
import type {EncodedQuery} from './encoded.js'
import type {Header, RunOptions} from './header.js'
import {isDeviation, type Question} from './options.js'
import type {Plan} from './plan.js'
import {planOn, type TableTerms} from './planning.js'
import {comparedOf, encodeQuestion, findColumn} from './question.js'
import {questionNotices} from './review.js'
import {shapeOf, splitQuery} from './shares.js'

/** All that a client knows of a table and of its own grants. */
export interface KnownTable extends TableTerms {
  readonly schema: Schema
  readonly schemaKey: Uint8Array
  /** For each part: its manifest's hash, the schema that reads its cells, and in a joint table its owner's name. */
  readonly sources: readonly {readonly manifest: string; readonly schema: Schema; readonly owner?: string | undefined}[]
  /** Whether a grant withholds some rows. */
  readonly isFiltered: boolean
  /** The Paillier key's length. */
  readonly keyBits: number
  /** For whoever holds the file: how many values each column has. */
  readonly distinct?: readonly number[] | undefined
}

export interface PreparedQuery {
  readonly table: KnownTable
  readonly question: Question
  readonly query: EncodedQuery
  readonly header: Header
  readonly plan: Plan
  readonly shares: {readonly c1: Uint8Array; readonly c2: Uint8Array}
  /** What the user should be told before it is sent. */
  readonly notices: string[]
}

/** Throws whatever the query would, short of a refusal that only a server can give. */
export function prepareQuery(table: KnownTable, question: Question, options: RunOptions): PreparedQuery {
  const {schemaKey, sources, layout} = table
  const schema = inZone(table.schema, question.zone)
  checkDeviations(table, question)
  checkMeans(table, question)
  const query = encodeQuestion(schema, schemaKey, question)
  const manifests = sources.map(({manifest}) => manifest)
  const header = {manifests, ...shapeOf(query), ...options}
  const plan = planOn(table, header)
  checkKeyFits(table, plan)
  const notices = questionNotices(schema, schemaKey, question)
  return {table, question, query, header, plan, shares: splitQuery(layout, query), notices}
}

function checkKeyFits({schema, keyBits}: KnownTable, plan: Plan): void {
  const tooWide = engineOf(plan.layout.engine).ciphertexts?.tooWideColumn(plan, keyBits)
  if (tooWide === undefined) return
  const name = quote(schema.columns[tooWide]!.name)
  throw new InputError(`Column ${name} is too wide for a ${keyBits}-bit key. Use the shares engine, or a longer key.`)
}

/** A client knows a standard deviation only if the owner has described the table, and never under some grants. */
function checkDeviations({schema, isFiltered, maxRows}: KnownTable, question: Question): void {
  const {column} =
    comparedOf(schema, question).find(
      ({scale, column, ...one}) =>
        'goal' in one && 'scale' in column && isDeviation(scale ?? '') && column.figures?.sd === undefined,
    ) ?? {}
  if (!column || (column.type === 'number' && column.mantissa)) return
  const cause =
    maxRows === 0
      ? 'A grant of no rows is told nothing of the cells'
      : isFiltered
        ? "This grant is filtered, so it is not told the whole table's figures"
        : `The table was uploaded without ${option('describe')}`
  throw new InputError(
    `The standard deviation of column ${quote(column.name)} is not known. ${cause}. Give ${option('scale')} an amount.`,
  )
}

/** The servers refuse this too, but cannot name the columns. */
function checkMeans({schema, figures}: KnownTable, {mean = []}: Question): void {
  const allowed = figures?.bounds.map(({column}) => column) ?? []
  for (const position of mean.map(name => findColumn(schema, name))) {
    const column = schema.columns[position]!
    checkHasMean(column)
    if (!figures || allowed.includes(position)) continue
    const others = allowed.length > 0 ? `those of ${list(allowed.map(at => schema.columns[at]!.name))}` : 'a count'
    throw new RefusedError(`This grant allows no mean of column ${quote(column.name)}, only ${others}.`, {
      code: 'OUTSIDE_GRANT',
    })
  }
}
