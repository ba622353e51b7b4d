/** What each mode shows the two servers beyond what `fssp` does. */
import type {Mode} from './choices.js'

const SHOWN: Record<Exclude<Mode, 'fssp'>, string> = {
  partitioned:
    'which stored rows are in each partition, and the size of each partial result. A client learns the sum of those ' +
    'sizes, whatever its limit on rows, and with a deep --band that counts the rows that pass a filter',
  pruned: 'how many rows fall in each round, the first count bounding how many fail a filter or lack a cell',
  bssp: 'which stored rows are in the answer and in what order, which each dominates, and which fail a filter or lack a cell',
}

export function disclosureOf(mode: Mode): string | undefined {
  return mode === 'fssp' ? undefined : `The ${mode} mode also shows both servers ${SHOWN[mode]}.`
}
