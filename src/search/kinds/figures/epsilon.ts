/** Headers, grants and ledgers count epsilon in whole millionths, so that ten queries of 0.1 cost exactly 1. */
import {z} from 'zod'

export const MILLIONTHS = 1_000_000

/** Sums of millionths up to several times this are exact. */
const MOST_EPSILON = 1_000_000_000

export const toMillionths = (epsilon: number): number => Math.round(epsilon * MILLIONTHS)

export const fromMillionths = (millionths: number): number => millionths / MILLIONTHS

export const millionthsShape = z.int().min(1).max(toMillionths(MOST_EPSILON))

/** As an option. */
export const epsilonShape = z
  .number()
  .min(fromMillionths(1))
  .max(MOST_EPSILON)
  .describe(`a number from ${fromMillionths(1)} to ${MOST_EPSILON.toLocaleString('en-US')}`)

/** What a query costs a grant, in millionths. One for rows costs none. */
export const epsilonOf = (headerOrPlan: {readonly protocol: string; readonly epsilon?: number | undefined}): number =>
  headerOrPlan.epsilon ?? 0
