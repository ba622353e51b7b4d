/** The plan of one task, which both servers derive from the query's. */
import type {Plan} from '../search/query/plan.js'
import type {TaskKind} from './messages.js'

/** Only what goes to the client is limited: a partition that stopped early could lose a row of the answer. */
export const planFor = (plan: Plan, {to}: TaskKind): Plan => (to === 'client' ? plan : {...plan, limit: undefined})
