/** The plan of one task, which both servers derive from the query's. */
import {mostRows} from '../search/kinds/registry.js'
import type {Plan} from '../search/query/plan.js'
import type {TaskKind} from './messages.js'

/** @param rowsLeft of the least budget, at whichever server has less left */
export const withinBudget = (plan: Plan, rowsLeft = Infinity): Plan =>
  rowsLeft < mostRows(plan) ? {...plan, limit: Math.max(1, rowsLeft)} : plan

/** Only what goes to the client is limited: a partition that stopped early could lose a row of the answer. */
export const planFor = (plan: Plan, {to}: TaskKind, rowsLeft: number | undefined): Plan =>
  to === 'client' ? withinBudget(plan, rowsLeft) : {...plan, limit: undefined}
