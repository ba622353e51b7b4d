/** Finds a whole answer at once, on shares. The method follows from public values alone. Both servers run this in step. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {KeptRows} from '../../src/search/engines/engine.js'
import type {SkylineMethod} from '../../src/search/engines/shares/methods.js'
import * as steps from '../../src/search/engines/shares/without-rounds.js'
import {failed, Handle, handing, lastOutput, NOTHING, type StateNote} from '../steps.js'
import {andThen, lastValue, type SearchOutcome} from './search.js'

export interface Context extends Omit<SearchOutcome<KeptRows>, 'error'> {
  /** The layers so far, and the rows that are left. */
  readonly peeling: Handle<steps.Peeling>
  readonly error?: unknown
}

const secret = {learns: NOTHING} satisfies StateNote
const first = <const Next>(onDone: Next) => ({
  ...andThen(onDone),
  input: ({context}: {context: Context}) => context.peeling,
})
const uses =
  (method: SkylineMethod) =>
  ({context}: {context: Context}) =>
    context.peeling.value.method === method

const afterLayer = [
  {guard: 'hasAllLayers', target: 'countingAnswer'},
  {target: 'choosingMethod', actions: 'keepLayers'},
] as const

export const withoutRounds = setup({
  types: {
    context: {} as Context,
    input: undefined as unknown as Handle<steps.Peeling>,
    output: {} as SearchOutcome<KeptRows>,
  },
  actors: {
    compareAllPairs: handing(steps.compareAllPairs),
    followStoredOrder: handing(steps.followStoredOrder),
    merge: handing(steps.merge),
    sortByGroup: handing(steps.sortByGroup),
    sortTwoColumns: handing(steps.sortTwoColumns),
    sweep: handing(steps.sweepRows),
    sortThreeColumns: handing(steps.sortThreeColumns),
    divide: handing(steps.divideRows),
    conquer: handing(steps.conquerRows),
    restoreOrder: handing(steps.restoreOrder),
    count: handing(steps.count),
    cut: handing(steps.cut),
  },
  guards: {
    hasStoredOrder: uses('merge'),
    hasTwoColumns: uses('network'),
    hasThreeColumns: uses('halving'),
    hasGroups: ({context}) => steps.hasGroups(context.peeling.value),
    hasAllLayers: ({event}) => steps.hasAllLayers(lastValue(event)),
    limitReached: ({event}) => steps.mayBeCut(lastValue(event)),
  },
  actions: {
    keepLayers: assign({peeling: lastOutput}),
    keepSelection: assign(({event}: {event: AnyEventObject}) => {
      const {selection}: steps.Counted = lastValue(event)
      return {rounds: selection.size, found: new Handle(selection)}
    }),
  },
}).createMachine({
  id: 'without-rounds',
  description: 'Finds the whole answer at once, in a number of exchanges that does not grow with it.',
  context: ({input}) => ({peeling: input, rounds: 0}),
  output: ({context: {rounds, found, error}}) => ({rounds, found, error}),
  initial: 'choosingMethod',
  states: {
    choosingMethod: {
      description: "Takes the quickest method for the table's shape and the link. It runs once for each layer.",
      meta: secret,
      always: [
        {guard: 'hasStoredOrder', target: 'followingStoredOrder'},
        {guard: 'hasTwoColumns', target: 'sortingByOneColumn'},
        {guard: 'hasThreeColumns', target: 'sortingByAllColumns'},
        {target: 'comparingAllPairs'},
      ],
    },
    comparingAllPairs: {
      description: 'Tests every row against every other.',
      meta: secret,
      invoke: {src: 'compareAllPairs', ...first(afterLayer)},
    },
    followingStoredOrder: {
      description: "Sends the rows through the owner's secret switches, which sort them by one column's cells.",
      meta: secret,
      invoke: {src: 'followStoredOrder', ...first('merging')},
    },
    merging: {
      description: "That column's distance now falls and then rises, so one bitonic merge sorts by it.",
      meta: secret,
      invoke: {src: 'merge', ...andThen([{guard: 'hasGroups', target: 'sortingByGroup'}, {target: 'sweeping'}])},
    },
    sortingByGroup: {
      description: "Brings each group's rows together, still in their order.",
      meta: secret,
      invoke: {src: 'sortByGroup', ...andThen('sweeping')},
    },
    sortingByOneColumn: {
      description: 'With no help from the owner, sorts by group and by one distance: a butterfly for each bit.',
      meta: secret,
      invoke: {src: 'sortTwoColumns', ...first('sweeping')},
    },
    sweeping: {
      description: 'Marks the rows that are no worse in the other column than all before them, by a running minimum.',
      meta: secret,
      invoke: {src: 'sweep', ...andThen('restoringOrder')},
    },
    sortingByAllColumns: {
      description: 'Ranks the rows by all three distances, so that no row dominates one before it.',
      meta: secret,
      invoke: {src: 'sortThreeColumns', ...first('dividing')},
    },
    dividing: {
      description: 'Sorts by the second column, and then splits the ranks into halves, again and again.',
      meta: secret,
      invoke: {src: 'divide', ...andThen('conquering')},
    },
    conquering: {
      description:
        'In every block at once, the lesser half offers its running minimum of the third column to the greater.',
      meta: secret,
      invoke: {src: 'conquer', ...andThen('restoringOrder')},
    },
    restoringOrder: {
      description: 'Sends the marks back through the switches.',
      meta: secret,
      invoke: {src: 'restoreOrder', ...andThen(afterLayer)},
    },
    countingAnswer: {
      description: 'Counts the marked rows, and opens that number in binary, after a commitment.',
      meta: {
        learns: 'Both: the rounds that the loop would have run, and so the size of the result as it would show it.',
      } satisfies StateNote,
      invoke: {
        src: 'count',
        ...andThen([
          {guard: 'limitReached', target: 'cutting'},
          {target: 'done', actions: 'keepSelection'},
        ]),
      },
    },
    cutting: {
      description: 'Keeps as many rows as the limit allows: those with the least weighted sums, earlier layers first.',
      meta: {learns: 'Nothing: not whether any row was cut.'} satisfies StateNote,
      invoke: {src: 'cut', ...andThen({target: 'done', actions: 'keepSelection'})},
    },
    done: {type: 'final', description: 'The selected rows are ready, still secret.', meta: secret},
    failed,
  },
})
