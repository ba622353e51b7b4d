/** The K rows with the least weighted sum of distances. It ends with a secret vector that marks them. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {SelectionNetwork} from '../../src/mpc/circuits/selection-network.js'
import type {ThresholdSearch} from '../../src/mpc/circuits/threshold-search.js'
import type {TaskInputs} from '../../src/search/engines/engine.js'
import type {Method} from '../../src/search/kinds/top/least-keys.js'
import {admitRows, keepSelected, scoreForNetwork, scoreForThreshold} from '../../src/search/kinds/top/top-rows.js'
import {topMethod, type Selecting, type TopRows} from '../../src/search/kinds/top/top-rows.js'
import type {Search, SearchOutcome} from '../protocol/search.js'
import {failed, Handle, handing, lastOutput, NOTHING, step, type StateNote} from '../steps.js'

export interface TopInput {
  readonly inputs: Handle<TaskInputs>
  readonly method: Method | undefined
}

export interface TopContext extends TopInput {
  readonly found?: Handle<TopRows>
  readonly error?: unknown
}

/** A step that moves the selector on. */
const advancing = <Selector>(advance: (selector: Selector) => Promise<void>) =>
  handing(async (selecting: Selecting<Selector>) => {
    await advance(selecting.selector)
    return selecting
  })

const selectorAfter = (event: AnyEventObject): unknown => (event['output'] as Handle<Selecting>).value.selector

const inputs = ({context}: {context: TopContext}) => context.inputs

const upwards = [
  {guard: 'isAtTop', target: 'ranking'},
  {target: 'findingGroupMinima', reenter: true},
] as const
const downwards = [
  {guard: 'isBackAtRows', target: 'keeping'},
  {target: 'rankingGroups', reenter: true},
] as const

export const topMachine = setup({
  types: {context: {} as TopContext, input: {} as TopInput, output: {} as SearchOutcome<TopRows>},
  actors: {
    admit: handing(admitRows),
    scoreForNetwork: step(
      async ({inputs, method}: TopInput) => new Handle(await scoreForNetwork(inputs.value, method!)),
    ),
    reduce: advancing((network: SelectionNetwork) => network.reduce()),
    rank: advancing((network: SelectionNetwork) => network.rank()),
    descend: advancing((network: SelectionNetwork) => network.descend()),
    scoreForThreshold: handing(scoreForThreshold),
    narrow: advancing((search: ThresholdSearch) => search.narrow()),
    keep: handing(keepSelected),
  },
  guards: {
    everyRowFits: ({context}) => context.method === undefined,
    isKLarge: ({context}) => context.method?.name === 'threshold',
    isAtTop: ({event}) => (selectorAfter(event) as SelectionNetwork).isAtTop,
    isBackAtRows: ({event}) => (selectorAfter(event) as SelectionNetwork).height === 0,
    noBitIsLeft: ({event}) => (selectorAfter(event) as ThresholdSearch).isDone,
  },
}).createMachine({
  id: 'top',
  description: 'Selects the K rows with the least weighted sum of distances.',
  context: ({input}) => input,
  output: ({context: {found, error}}) => ({rounds: found?.value.size ?? 0, found, error}),
  initial: 'choosingMethod',
  states: {
    choosingMethod: {
      description: 'Picks the cheapest way to select K of n rows, from those two numbers and the widths alone.',
      meta: {learns: 'Both: K, from the header.'} satisfies StateNote,
      always: [
        {guard: 'everyRowFits', target: 'filtering'},
        {guard: 'isKLarge', target: 'scoringInBits'},
        {target: 'scoring'},
      ],
    },
    filtering: {
      description: 'The table has no more than K rows, so the answer is all that pass the filters.',
      meta: {learns: 'Nothing: not how many rows pass.'} satisfies StateNote,
      invoke: {src: 'admit', input: inputs, onDone: 'keeping', onError: 'failed'},
    },
    scoring: {
      description:
        "Applies the filters, and sums each row's distances under the secret weights. A row that fails scores worst.",
      meta: {learns: 'Nothing: not the point, the weights, or how many rows pass.'} satisfies StateNote,
      invoke: {src: 'scoreForNetwork', input: ({context}) => context, onDone: upwards, onError: 'failed'},
    },
    findingGroupMinima: {
      description: 'Cuts the scores into small groups, and keeps the least of each.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'reduce', input: lastOutput, onDone: upwards, onError: 'failed'},
    },
    ranking: {
      description: 'Compares all pairs of the scores that are left, and marks the K least.',
      meta: {learns: 'Nothing: no rank, and nothing about ties.'} satisfies StateNote,
      invoke: {src: 'rank', input: lastOutput, onDone: downwards, onError: 'failed'},
    },
    rankingGroups: {
      description: 'Takes out the K groups whose minima are marked, and marks the K least of their members.',
      meta: {learns: 'Nothing: every group is touched alike.'} satisfies StateNote,
      invoke: {src: 'descend', input: lastOutput, onDone: downwards, onError: 'failed'},
    },
    scoringInBits: {
      description:
        "Scores the rows likewise, and adds each score's two shares in a circuit, which gives shares of its bits.",
      meta: {learns: 'Nothing: not the point, the weights, or how many rows pass.'} satisfies StateNote,
      invoke: {src: 'scoreForThreshold', input: inputs, onDone: 'searchingThreshold', onError: 'failed'},
    },
    searchingThreshold: {
      description: 'Settles one more bit of the K-th least score, by counting in secret the rows that lie below it.',
      meta: {learns: 'Nothing: no bit, no count, and nothing about ties.'} satisfies StateNote,
      invoke: {
        src: 'narrow',
        input: lastOutput,
        onDone: [
          {guard: 'noBitIsLeft', target: 'keeping'},
          {target: 'searchingThreshold', reenter: true},
        ],
        onError: 'failed',
      },
    },
    keeping: {
      description: 'Keeps the marked rows that pass the filters, and under a limit tells whether more do.',
      meta: {learns: 'Nothing: not whether K rows passed.'} satisfies StateNote,
      invoke: {
        src: 'keep',
        input: lastOutput,
        onDone: {target: 'done', actions: assign({found: ({event}) => event.output})},
        onError: 'failed',
      },
    },
    done: {type: 'final', description: 'The rows are marked, in secret.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})

export const topInput = (inputs: TaskInputs): TopInput => ({inputs: new Handle(inputs), method: topMethod(inputs.plan)})

export const selectingTop: Search = {
  id: 'top',
  machine: topMachine,
  input: topInput,
  description: 'Selects the K nearest rows, in no rounds. Each slot of the answer counts as one.',
  meta: {learns: NOTHING},
}
