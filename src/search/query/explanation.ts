/** What each party would learn from one query, in sentences. docs/security.md has the same facts for queries in general. */
import type {Schema} from '../../table/schema.js'
import {count, list, quote} from '../../base/text/wording.js'
import type {EngineName} from './choices.js'
import type {RunOptions} from './header.js'
import {disclosureOf, modeOf, type Mode} from './modes.js'
import {isGrouped, slotsOf, type Plan} from './plan.js'

export interface Explanation {
  engine: EngineName
  mode: Mode
  /** Rows in the table. */
  rows: number
  learns: {client: string[]; c1: string[]; c2: string[]; broker: string[]}
  /** Rough: it takes the columns to be independent, and every row to pass the filters. */
  estimate: {
    answerRows: number
    /** With the servers side by side, and with a round trip of 40 ms between them. */
    seconds: number
    distantSeconds: number
  }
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

export function whoLearnsWhat(schema: Schema, plan: Plan, options: RunOptions): Explanation['learns'] {
  const mode = modeOf(options)
  const either = [
    `Who asks about which table, and when. It already knows the number of rows, ${plan.layout.rows.toLocaleString('en-US')}, and each column's width.`,
    ...(plan.hidden ? hiddenColumns(plan) : namedColumns(schema, plan)),
    ...targets(plan),
    ...size(plan),
    ...(mode === 'fssp' ? [] : [disclosureOf(mode)!]),
    ...(mode !== 'fssp' && isGrouped(plan) ? [WEAKENED[mode].groups] : []),
    ...(mode !== 'fssp' && plan.hidden ? [WEAKENED[mode].hidden] : []),
  ]
  return {
    client: client(schema, plan, mode),
    c1: [...either, 'It keeps who asked, about which table and in which mode, in its audit log for the owner.'],
    c2: [
      ...either,
      'It too keeps who asked, about which table and in which mode, in its audit log for the owner.',
      'It holds the private key, but gets nothing to decrypt that is not masked, apart from its own seeds.',
    ],
    broker: [
      'Who talks to whom and when, and from sizes and timing at most the counts that the servers learn.',
      plan.hidden
        ? 'Not which columns are asked about: C1 fetches the streams of all of them.'
        : 'Which of the unnamed stored streams C1 fetches, and so when two queries use the same columns. --hide-columns prevents that.',
    ],
  }
}

function namedColumns({columns}: Schema, plan: Plan): string[] {
  const names = (positions: readonly number[]) => list(positions.map(position => columns[position]!.name))
  return [
    `Which columns are compared, by position and not by name: ${names(plan.targets)}.`,
    ...slotsOf(plan).filters.map(
      ({among: [position], terms}) =>
        `That column ${quote(columns[position!]!.name)} is filtered, with at most ${count(terms, 'term')}. ` +
        'Not the operator or the values.',
    ),
    ...(isGrouped(plan) ? [`That rows are grouped by ${names(plan.groups!)}.`] : []),
  ]
}

function hiddenColumns(plan: Plan): string[] {
  const {targets, filters, groups} = slotsOf(plan)
  const terms = filters.length > 0 ? ` The filters' terms, padded: ${filters.map(({terms}) => terms).join(', ')}.` : ''
  return [
    `How many columns are compared (${targets.length}), filtered (${filters.length}) and grouped by (${groups.length}), but not which.${terms} ` +
      `Each compared one is among ${count(targets[0]!.among.length, 'column')} of up to ${targets[0]!.width} bits.`,
    ...(plan.top
      ? []
      : ["The answer's size can still betray a column: one with few values makes for many ties. --pad blurs it."]),
  ]
}

function targets({ranges, top}: Plan): string[] {
  if (top) return ['Not the values, ranges or scales, nor which columns are --near, --min or --max.']
  const values = 'Not the values, nor which columns are --near, --min or --max.'
  return [ranges ? `That some column is asked for a range, but not which. ${values}` : values]
}

function size(plan: Plan): string[] {
  const {top, band, pad, limit, protocol} = plan
  const bound = limit === undefined ? [] : [`That at most ${count(limit, 'row')} may return.`]
  if (top)
    return [
      `That the best ${count(top, 'row')} are asked for. Not which, how many pass the filters, or anything about ties.`,
      ...bound,
    ]
  const padded = protocol === 'fssp' ? `, rounded up to a multiple of ${pad}` : `, rounded up to at least ${pad}`
  return [
    ...(band > 1 ? [`That the band is ${band} deep.`] : []),
    ...bound,
    `How many rows the answer has${isGrouped(plan) ? ' in all groups together' : ''}${pad > 1 ? padded : ''}.`,
  ]
}

function client({names}: Schema, plan: Plan, mode: Mode): string[] {
  const rows = plan.top
    ? `each of the best ${count(Math.min(plan.top, plan.limit ?? Infinity), 'row')}`
    : 'each row of the answer'
  const isCut = plan.limit !== undefined && plan.limit < (plan.top ?? Infinity)
  return [
    `The row number and the cells of ${rows}: ${list(names)}.`,
    ...(isCut ? [`Whether the answer has more than ${count(plan.limit, 'row')}.`] : []),
    "The table's schema and row count, and how long the query took.",
    ...(mode === 'fssp'
      ? []
      : ['From that time and the statistics, roughly the counts that this mode shows the servers.']),
  ]
}
