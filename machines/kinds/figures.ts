/** A count and means in place of rows, with differential privacy. It ends with a few secret words. */
import {assign, setup} from 'xstate'
import type {Shares} from '../../src/mpc/circuits/bits.js'
import type {TaskInputs} from '../../src/search/engines/engine.js'
import {addNoise, addUp, toValues} from '../../src/search/kinds/figures/steps.js'
import {admitRows, type TopRows} from '../../src/search/kinds/top/top-rows.js'
import type {Search, SearchOutcome} from '../protocol/search.js'
import {childFailed, failed, Handle, handing, NOTHING, step, type StateNote} from '../steps.js'
import {topInput, topMachine} from './top.js'

type Values = Awaited<ReturnType<typeof toValues>>

interface Context {
  readonly inputs: Handle<TaskInputs>
  readonly found?: Handle<Values>
  readonly error?: unknown
}

/** A step that takes the task's inputs, and what the last one returned. */
const following = <Last, Output>(run: (inputs: TaskInputs, last: Last) => Promise<Output>) =>
  step(async ([inputs, last]: [Handle<TaskInputs>, Handle<Last>]) => new Handle(await run(inputs.value, last.value)))

/** A child machine returns what it found within its outcome. */
const input = ({context, event}: {context: Context; event: object}) => {
  const {output} = event as {output: Handle<never> | SearchOutcome<never>}
  return [context.inputs, output instanceof Handle ? output : output.found] as never
}

export const figuresMachine = setup({
  types: {context: {} as Context, input: {} as Context, output: {} as SearchOutcome<Values>},
  actors: {
    admit: handing(async (inputs: TaskInputs): Promise<{keep: Shares}> => ({keep: (await admitRows(inputs)).live})),
    top: topMachine,
    addUp: following((inputs, {keep}: Pick<TopRows, 'keep'>) => addUp(inputs, keep)),
    addNoise: following(addNoise),
    toValues: following(toValues),
  },
  guards: {isOverTop: ({context}) => context.inputs.value.plan.top !== undefined, childFailed},
}).createMachine({
  id: 'figures',
  description: 'Counts some rows and sums their cells, and lets each server add noise.',
  context: ({input}) => input,
  output: ({context: {found, error}}) => ({rounds: 0, found, error}),
  initial: 'choosingRows',
  states: {
    choosingRows: {
      description: 'The figures are over the K nearest rows, or over all that pass the filters.',
      meta: {learns: 'Both: K, the columns of the means, and epsilon, from the header.'} satisfies StateNote,
      always: [{guard: 'isOverTop', target: 'selectingTop'}, {target: 'filtering'}],
    },
    filtering: {
      description: 'Marks the rows that pass the filters.',
      meta: {learns: 'Nothing: not how many rows pass.'} satisfies StateNote,
      invoke: {src: 'admit', input: ({context}) => context.inputs, onDone: 'addingUp', onError: 'failed'},
    },
    selectingTop: {
      description: "Marks the K nearest rows. A row's position breaks ties.",
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'top',
        src: 'top',
        input: ({context}) => topInput(context.inputs.value),
        onDone: [{guard: 'childFailed', target: 'failed'}, {target: 'addingUp'}],
        onError: 'failed',
      },
    },
    addingUp: {
      description: "Counts the marked rows, and sums their cells, each clamped to the grant's bounds.",
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'addUp', input, onDone: 'addingNoise', onError: 'failed'},
    },
    addingNoise: {
      description: 'Each server adds discrete Laplace noise of its own to its share of each total.',
      meta: {learns: "Nothing: not the other's noise."} satisfies StateNote,
      invoke: {src: 'addNoise', input, onDone: 'takingTotalsApart', onError: 'failed'},
    },
    takingTotalsApart: {
      description: "Adds each total's two shares in a circuit, which gives shares of its bits.",
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'toValues',
        input,
        onDone: {target: 'done', actions: assign({found: ({event}) => event.output})},
        onError: 'failed',
      },
    },
    done: {type: 'final', description: 'The totals are ready, in secret.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})

export const makingFigures: Search = {
  id: 'figures',
  machine: figuresMachine,
  input: inputs => ({inputs: new Handle(inputs)}),
  description: 'Makes a count and sums, with noise from each server.',
  meta: {learns: NOTHING},
}
