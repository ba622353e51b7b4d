/** The names that users choose among. It imports nothing, so that the command line's help can list them. */

export const ENGINES = ['shares', 'paillier'] as const

export const PROTOCOLS = ['fssp', 'pruned', 'bssp'] as const

export const MERGES = ['lazy', 'eager'] as const

/** What a manifest can allow: a protocol, or `fssp` in partitions. */
export const MODES = ['fssp', 'partitioned', 'pruned', 'bssp'] as const
export type Mode = (typeof MODES)[number]
