/** The names that users choose among. It imports nothing, so that the command line's help can list them. */

/** The first is the default. */
export const ENGINES = ['shares', 'paillier'] as const
export type EngineName = (typeof ENGINES)[number]

export const MERGES = ['lazy', 'eager'] as const
