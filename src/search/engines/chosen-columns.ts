/** The columns that a query means, taken out of their candidates without either server learning which they are. */
import {regrouped, xor, zeros, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates, Product} from '../../mpc/circuits/gates.js'
import type {Slots} from '../query/plan.js'
import type {SharedChoice, SharedQuery} from '../query/shares.js'
import type {SharedColumn, SharedRows} from '../stored/rows.js'

/** A column for each slot of the query, as wide as the slot. */
export type ChosenColumns = {readonly [Use in keyof Slots]: readonly SharedColumn[]}

/** Independent steps share their exchanges as long as their operands come to no more words than this. */
export const WORDS_AT_ONCE = 1 << 22

/** Cuts a list into runs that fit `WORDS_AT_ONCE`, if each item takes so many words. */
export function inBatches<Item>(items: readonly Item[], wordsEach: number): Item[][] {
  const size = Math.max(1, Math.floor(WORDS_AT_ONCE / wordsEach))
  return Array.from({length: Math.ceil(items.length / size)}, (_, i) => items.slice(i * size, (i + 1) * size))
}

/** Where the header names the columns, each has one candidate, and nothing crosses. */
export async function chooseColumns(gates: Gates, rows: SharedRows, query: SharedQuery): Promise<ChosenColumns> {
  const uses = [query.targets, query.preferences, query.filters, query.groups, query.means]
  const planes = [...rows.columns.values()].flatMap(column => column.planes).length
  const chosen = []
  for (const slots of inBatches(uses.flat(), planes * rows.live.length)) {
    chosen.push(...(await choose(gates, rows, slots)))
  }
  const [targets = [], preferences = [], filters = [], groups = [], means = []] = regrouped(chosen, uses)
  return {targets, preferences, filters, groups, means}
}

/**
 * A tree of multiplexers, with an exchange for each bit of the choice. A candidate without a partner moves up as it is,
 * so every pattern of bits chooses one real column.
 */
async function choose(gates: Gates, rows: SharedRows, slots: readonly SharedChoice[]): Promise<SharedColumn[]> {
  const zero = zeros(rows.live.length)
  const vectorsOf = ({present, planes}: SharedColumn): Shares[] => [present, ...planes]
  let candidates = slots.map(({among}) => among.map(column => vectorsOf(rows.columns.get(column)!)))
  for (let bit = 0; candidates.some(columns => columns.length > 1); bit++) {
    const pairs = candidates.map(columns =>
      Array.from({length: columns.length >> 1}, (_, i) => {
        const [even, odd] = [columns[2 * i]!, columns[2 * i + 1]!]
        return Array.from(
          {length: Math.max(even.length, odd.length)},
          (_, at) => [even[at] ?? zero, odd[at] ?? zero] as const,
        )
      }),
    )
    const changes = await gates.multiply(
      pairs.flatMap((ofSlot, i) =>
        ofSlot.flat().map(([even, odd]): Product => [slots[i]!.choice[bit]!, xor(even, odd)]),
      ),
    )
    let next = 0
    candidates = pairs.map((ofSlot, i) => [
      ...ofSlot.map(pair => pair.map(([even]) => xor(even, changes[next++]!))),
      ...candidates[i]!.slice(2 * ofSlot.length),
    ])
  }
  return candidates.map(([vectors], i) => {
    const {among} = slots[i]!
    return among.length === 1 ? rows.columns.get(among[0]!)! : {present: vectors![0]!, planes: vectors!.slice(1)}
  })
}
