/** The machines that search, each under the name of its state in a task. */
import {createMachine} from 'xstate'
import type {TaskInputs} from '../../src/search/engines/engine.js'
import {Loop} from '../../src/search/engines/loop.js'
import {Pruning} from '../../src/search/engines/pruned/pruning.js'
import {engineOf} from '../../src/search/engines/registry.js'
import {TopRows} from '../../src/search/engines/shares/top-rows.js'
import type {Plan} from '../../src/search/query/plan.js'
import {fsspOnPaillier, fsspOnShares} from '../protocol/fssp.js'
import {pruned} from '../protocol/pruned.js'
import type {Search} from '../protocol/search.js'
import {topMachine, type TopContext} from '../protocol/top.js'
import {Handle, NOTHING} from '../steps.js'

const loop = {
  id: 'fssp',
  input: (inputs: TaskInputs) => ({
    loop: new Loop(inputs.gates, inputs.plan, inputs.rows, () => engineOf(inputs.plan.layout.engine).map(inputs)),
  }),
  meta: {paper: 'Algorithm 5', learns: 'Both: the number of rounds.'},
}

const output = ({context: {top, error}}: {context: TopContext}) => ({
  rounds: top.slots,
  error,
  found: new Handle({...top.result, size: top.slots}),
})

export const SEARCHES = {
  loopingOnShares: {...loop, machine: fsspOnShares, description: 'Runs the loop as circuits on XOR shares.'},
  loopingOnPaillier: {...loop, machine: fsspOnPaillier, description: 'Runs the loop on Paillier ciphertexts.'},
  pruning: {
    id: 'pruned',
    machine: pruned,
    input: inputs => ({pruning: new Pruning(inputs)}),
    description: 'Rules most rows out in a few passes, and searches the rest.',
    meta: {learns: 'Both: the size of the result, and a power of two for each pass.'},
  },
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
