/** What each party would learn from one query, in sentences. docs/security.md has the same facts for queries in general. */
import {option} from '../../base/text/option-names.js'
import {count, list, quote} from '../../base/text/wording.js'
import type {Schema} from '../../table/schema.js'
import {mostBitsOf, partitionOpenings} from '../engines/openings.js'
import {kindOf} from '../kinds/registry.js'
import type {EngineName} from './choices.js'
import {disclosureOf, modeOf, type Mode} from './modes.js'
import {isGrouped, slotsOf, type Plan} from './plan.js'
import type {PreparedQuery} from './prepared.js'

export interface Estimate {
  answerRows: number
  /** With the servers side by side, and with a round trip of 40 ms between them. */
  seconds: number
  distantSeconds: number
}

export interface Explanation {
  engine: EngineName
  mode: Mode
  /** Rows in the table. */
  rows: number
  /** In a joint table, the owners whose rows would be searched. */
  owners?: string[]
  learns: {client: string[]; c1: string[]; c2: string[]; broker: string[]}
  /** The likely case takes the columns to be independent, and every row to pass. In the worst, all that may return do. */
  estimate: Estimate & {worst: Estimate}
  /** What the user would be told on asking. */
  notices: string[]
}

/** What the other modes show of groups and of hidden columns. Plain `fssp` shows neither. */
const WEAKENED: Record<Exclude<Mode, 'fssp'>, {groups: string; hidden: string}> = {
  partitioned: {
    groups:
      "Each partition's result has a row for each group in it, so their sizes hint at the number and sizes of the groups.",
    hidden:
      "The sizes of the partitions' results depend on the columns, and can betray them better than the answer's size.",
  },
  pruned: {
    groups:
      'Rows survive a pass unless their own group has a pivot, so the counts hint at the number and sizes of the groups.',
    hidden: "The counts of surviving rows depend on the columns, and can betray them better than the answer's size.",
  },
  bssp: {
    groups:
      'A row dominates only its own group, so the servers see which stored rows share a group, and how many groups there are.',
    hidden:
      'Which rows dominate which, and which lack a cell, marks the columns: the servers can match it with any other query.',
  },
}

export function whoLearnsWhat({table: {schema}, question, header, plan}: PreparedQuery): Explanation['learns'] {
  const [mode, kind] = [modeOf(header), kindOf(plan)]
  const own = kind.learns(
    plan,
    schema.columns.map(({name}) => name),
  )
  const either = [
    `Who asks about which table, and when. It already knows the number of rows, ${plan.layout.rows.toLocaleString('en-US')}, and each column's width.`,
    ...(question.purpose === undefined ? [] : ['The purpose that is given.']),
    ...(plan.hidden ? hiddenColumns(plan) : namedColumns(schema, plan)),
    ...(slotsOf(plan).targets.length > 0
      ? [`Not the values, nor which columns are ${option('near')}, ${option('min')} or ${option('max')}.`]
      : []),
    ...own.servers,
    ...opened(plan, mode),
    ...(mode === 'fssp' ? [] : [disclosureOf(mode)!]),
    ...(mode !== 'fssp' && isGrouped(plan) ? [WEAKENED[mode].groups] : []),
    ...(mode !== 'fssp' && plan.hidden ? [WEAKENED[mode].hidden] : []),
  ]
  return {
    client: [
      ...own.client,
      ...(kind.valueWords ? [] : [`Of each row, its number or label and its cells: ${list(schema.names)}.`]),
      `The table's schema and row count, ${hasSpreads(schema) ? "each column's spread as a power of two, " : ''}and how long the query took.`,
      ...(mode === 'fssp'
        ? []
        : ['From that time and the statistics, roughly the counts that this mode shows the servers.']),
    ],
    c1: [...either, 'It keeps who asked, about which table and in which mode, in its audit log for the owner.'],
    c2: [
      ...either,
      'It too keeps who asked, about which table and in which mode, in its audit log for the owner.',
      'It holds the private keys, but gets nothing to decrypt that is not masked, apart from its own seeds.',
    ],
    broker: [
      'Who talks to whom and when, and from sizes and timing at most the counts that the servers learn.',
      plan.hidden
        ? 'Not which columns are asked about: C1 fetches the stored streams of all of them.'
        : `Which of the unnamed stored streams C1 fetches, and so when two queries use the same columns. ${option('hideColumns')} prevents that.`,
    ],
  }
}

/** From the list by which the servers' gates refuse to open anything else. */
function opened(plan: Plan, mode: Mode): string[] {
  const openings = [...kindOf(plan).openings(plan), ...(mode === 'partitioned' ? partitionOpenings(plan) : [])]
  const resistsCheating = plan.layout.engine === 'shares' && (mode === 'fssp' || mode === 'pruned')
  const shown = openings.map(({shows}) => shows).join('; ')
  return [
    openings.length > 0
      ? `All that the servers open to each other: ${shown}.`
      : 'The servers open nothing to each other.',
    resistsCheating
      ? `A server that cheats learns ${openings.length > 0 ? `at most ${count(mostBitsOf(openings), 'bit')} of its choice` : 'no more'}.`
      : 'This holds only while both follow the protocol: in this mode or on this engine, one that cheats can learn more.',
  ]
}

const hasSpreads = ({columns}: Schema) => columns.some(({spread}) => spread !== undefined)

function namedColumns({columns}: Schema, plan: Plan): string[] {
  const names = (positions: readonly number[]) => list(positions.map(position => columns[position]!.name))
  const {preferences, filters} = slotsOf(plan)
  const tested = (how: string) => (slot: (typeof filters)[number]) =>
    `That column ${quote(columns[slot.among[0]!]!.name)} ${how}, with at most ${count(slot.terms, 'term')}.`
  return [
    ...(plan.targets.length > 0
      ? [`Which columns are compared, by position and not by name: ${names(plan.targets)}.`]
      : []),
    ...preferences.map(tested('has preferred values')).map(sentence => `${sentence} Not the values.`),
    ...filters.map(tested('is filtered')).map(sentence => `${sentence} Not the operator or the values.`),
    ...(isGrouped(plan) ? [`That rows are grouped by ${names(plan.groups!)}.`] : []),
  ]
}

function hiddenColumns(plan: Plan): string[] {
  const {targets, preferences, filters, groups} = slotsOf(plan)
  const terms = [...preferences, ...filters].map(({terms}) => terms)
  return [
    `How many columns are compared (${targets.length}), have preferred values (${preferences.length}), are filtered ` +
      `(${filters.length}) and are grouped by (${groups.length}), but not which.` +
      (terms.length > 0 ? ` Their terms, padded: ${terms.join(', ')}.` : '') +
      (targets[0]
        ? ` Each compared one is among ${count(targets[0].among.length, 'column')} of up to ${targets[0].width} bits.`
        : ''),
  ]
}
