/** `--top`: the K rows with the least weighted sum of distances. It ends with a secret vector that marks them. */
import {setup} from 'xstate'
import type {TopRows} from '../../src/search/engines/shares/top-rows.js'
import {failed, NOTHING, step, type Outcome, type StateNote} from '../steps.js'

export interface TopContext {
  readonly top: TopRows
  readonly error?: unknown
}

const input = ({context}: {context: TopContext}) => context.top

const upwards = [
  {guard: 'isAtTop', target: 'ranking'},
  {target: 'findingGroupMinima', reenter: true},
] as const
const downwards = [
  {guard: 'isBackAtRows', target: 'keeping'},
  {target: 'rankingGroups', reenter: true},
] as const

export const topMachine = setup({
  types: {context: {} as TopContext, input: {} as TopContext, output: {} as Outcome},
  actors: {
    admit: step((top: TopRows) => top.admit()),
    score: step((top: TopRows) => top.score()),
    reduce: step((top: TopRows) => top.network.reduce()),
    rank: step((top: TopRows) => top.network.rank()),
    descend: step((top: TopRows) => top.network.descend()),
    startSearch: step((top: TopRows) => top.startSearch()),
    narrow: step((top: TopRows) => top.search.narrow()),
    keep: step((top: TopRows) => top.keep()),
  },
  guards: {
    everyRowFits: ({context}) => context.top.selection.method === 'all',
    isKLarge: ({context}) => context.top.selection.method === 'threshold',
    isAtTop: ({context}) => context.top.network.isAtTop,
    isBackAtRows: ({context}) => context.top.network.height === 0,
    noBitIsLeft: ({context}) => context.top.search.isDone,
  },
}).createMachine({
  id: 'top',
  description: 'Selects the K rows with the least weighted sum of distances.',
  context: ({input}) => input,
  output: ({context: {error}}) => ({error}),
  initial: 'choosingMethod',
  states: {
    choosingMethod: {
      description: 'Picks the cheapest way to select K of n rows, from those two numbers and the widths alone.',
      meta: {learns: 'Both: K, from the header.'} satisfies StateNote,
      always: [{guard: 'everyRowFits', target: 'filtering'}, {target: 'scoring'}],
    },
    filtering: {
      description: 'The table has no more than K rows, so the answer is all that pass the filters.',
      meta: {learns: 'Nothing: not how many rows pass.'} satisfies StateNote,
      invoke: {src: 'admit', input, onDone: 'keeping', onError: 'failed'},
    },
    scoring: {
      description:
        "Applies the filters, and sums each row's distances under the secret weights. A row that fails scores worst.",
      meta: {learns: 'Nothing: not the point, the weights, or how many rows pass.'} satisfies StateNote,
      invoke: {
        src: 'score',
        input,
        onDone: [{guard: 'isKLarge', target: 'takingScoresApart'}, ...upwards],
        onError: 'failed',
      },
    },
    findingGroupMinima: {
      description: 'Cuts the scores into small groups, and keeps the least of each.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'reduce', input, onDone: upwards, onError: 'failed'},
    },
    ranking: {
      description: 'Compares all pairs of the scores that are left, and marks the K least.',
      meta: {learns: 'Nothing: no rank, and nothing about ties.'} satisfies StateNote,
      invoke: {src: 'rank', input, onDone: downwards, onError: 'failed'},
    },
    rankingGroups: {
      description: 'Takes out the K groups whose minima are marked, and marks the K least of their members.',
      meta: {learns: 'Nothing: every group is touched alike.'} satisfies StateNote,
      invoke: {src: 'descend', input, onDone: downwards, onError: 'failed'},
    },
    takingScoresApart: {
      description: "Adds the two shares of each score in a circuit, which gives shares of the score's bits.",
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'startSearch', input, onDone: 'searchingThreshold', onError: 'failed'},
    },
    searchingThreshold: {
      description: 'Settles one more bit of the K-th least score, by counting in secret the rows that lie below it.',
      meta: {learns: 'Nothing: no bit, no count, and nothing about ties.'} satisfies StateNote,
      invoke: {
        src: 'narrow',
        input,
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
      invoke: {src: 'keep', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'The rows are marked, in secret.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})
