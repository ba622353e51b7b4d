/** The machines that search, each under the name of its state in a task. */
import {createMachine} from 'xstate'
import {engineOf} from '../../src/search/engines/registry.js'
import {TopRows} from '../../src/search/engines/shares/top-rows.js'
import type {Plan} from '../../src/search/query/plan.js'
import {loopingOnPaillier, loopingOnShares} from '../protocol/fssp.js'
import {pruning} from '../protocol/pruned.js'
import type {Search} from '../protocol/search.js'
import {topMachine, type TopContext} from '../protocol/top.js'
import {Handle, NOTHING} from '../steps.js'

const output = ({context: {top, error}}: {context: TopContext}) => ({
  rounds: top.slots,
  error,
  found: new Handle({...top.result, size: top.slots}),
})

export const SEARCHES = {
  loopingOnShares,
  loopingOnPaillier,
  pruning,
  selectingTop: {
    id: 'top',
    machine: createMachine({...topMachine.config, output} as never, topMachine.implementations as never),
    input: inputs => ({top: new TopRows(inputs)}),
    description: 'Selects the K nearest rows, in no rounds. Each slot of the answer counts as one.',
    meta: {learns: NOTHING},
  },
} satisfies Record<string, Search>

export function searchOf(plan: Plan): keyof typeof SEARCHES {
  if (plan.top !== undefined) return 'selectingTop'
  if (plan.protocol === 'pruned') return 'pruning'
  return engineOf(plan.layout.engine).findsOneBy === 'zeroTest' ? 'loopingOnPaillier' : 'loopingOnShares'
}
