/** The modes that an owner can allow, and what each shows the two servers beyond what `fssp` does. */

export const PROTOCOLS = ['fssp', 'pruned', 'bssp'] as const
export type Protocol = (typeof PROTOCOLS)[number]

/** A protocol, or `fssp` in partitions. */
export const MODES = ['fssp', 'partitioned', 'pruned', 'bssp'] as const
export type Mode = (typeof MODES)[number]

export const modeOf = ({protocol, partitions}: {protocol: Protocol; partitions?: unknown}): Mode =>
  partitions ? 'partitioned' : protocol

export const protocolOf = (mode: Mode): Protocol => (mode === 'partitioned' ? 'fssp' : mode)

/** Whether the loop opens which rows it picks and which fall. */
export const opensPositions = (protocol: Protocol): boolean => protocol === 'bssp'

const SHOWN: Record<Exclude<Mode, 'fssp'>, string> = {
  partitioned:
    'which stored rows are in each partition, and the size of each partial result. A client learns the sum of those ' +
    'sizes, whatever its limit on rows, and by a question in which all rows tie, roughly how many pass a filter',
  pruned:
    'how many rows are left after each of a few passes, rounded up to a power of two, which also bounds how many pass a ' +
    'filter. It shows no row and no position',
  bssp: 'which stored rows are in the answer and in what order, which each dominates, and which fail a filter or lack a cell',
}

export function disclosureOf(mode: Mode): string | undefined {
  return mode === 'fssp' ? undefined : `The ${mode} mode also shows both servers ${SHOWN[mode]}.`
}
