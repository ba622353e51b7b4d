/** The experiments that users choose among. It imports nothing, so that the command line's help can list them. */

/** What runs by default. */
export const PAPER_EXPERIMENTS = ['rows', 'columns', 'keys', 'communication', 'partitions', 'threads'] as const

export const EXPERIMENTS = [...PAPER_EXPERIMENTS, 'yardstick'] as const

/** `literal` has a flag of its own. */
export type ExperimentName = (typeof EXPERIMENTS)[number] | 'literal'
