/** The pruned mode: sample, filter, compact. Both servers run this machine in step, on shares. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {KeptRows, TaskInputs} from '../../src/search/engines/engine.js'
import * as steps from '../../src/search/engines/pruned/pruning.js'
import {childFailed, failed, Handle, handing, lastOutput, NOTHING, type StateNote} from '../steps.js'
import {fsspOnShares, type LoopOutcome} from './fssp.js'
import {lastValue, type Search, type SearchOutcome} from './search.js'

export interface Context extends Omit<SearchOutcome<KeptRows>, 'error'> {
  readonly inputs: Handle<TaskInputs>
  /** While a loop runs, what it was started on. */
  readonly pruning?: Handle<steps.Pruning>
  readonly error?: unknown
}

interface Now {
  readonly context: Context
  readonly event: AnyEventObject
}

const input = lastOutput
const loopOutcome = ({event}: Now) => event['output'] as LoopOutcome
const newLoop = ({event}: Now) => new Handle(steps.loopFor(lastValue(event)))
const afterLoop = (part: 'found' | 'paused') => (now: Now) =>
  new Handle([now.context.pruning!.value, loopOutcome(now)[part]!.value]) as never
const secret = {learns: NOTHING} satisfies StateNote

const nextPass = [
  {guard: 'pivotsFromLoop', target: 'pickingLeastRows', actions: 'keepPruning'},
  {guard: 'pivotsFromSample', target: 'sampling'},
  {target: 'searchingSurvivors', actions: 'keepPruning'},
] as const

export const pruned = setup({
  types: {
    context: {} as Context,
    input: undefined as unknown as Handle<TaskInputs>,
    output: {} as SearchOutcome<KeptRows>,
  },
  actors: {
    fssp: fsspOnShares,
    map: handing(steps.startPruning),
    settleTies: handing(steps.settleTies),
    sample: handing(steps.sample),
    choosePivots: handing(steps.pickPivots),
    filter: handing(steps.filter),
    count: handing(steps.count),
    compact: handing(steps.compact),
    restorePositions: handing(steps.restorePositions),
  },
  guards: {
    pivotsFromLoop: ({event}) => steps.pivotsFrom(lastValue(event)) === 'loop',
    pivotsFromSample: ({event}) => steps.pivotsFrom(lastValue(event)) === 'sample',
    rowsAreLeft: now => loopOutcome(now).paused !== undefined,
    childFailed,
  },
  actions: {
    keepPruning: assign({pruning: lastOutput}),
    // Only the last loop's rounds are the size of the result.
    keepRounds: assign({rounds: now => loopOutcome(now).rounds}),
    keepFound: assign({found: lastOutput}),
  },
}).createMachine({
  id: 'pruned',
  description: 'The pruned mode at both servers: a few passes rule most rows out, and the rest are searched.',
  context: ({input}) => ({inputs: input, rounds: 0}),
  output: ({context: {rounds, found, error}}) => ({rounds, found, error}),
  initial: 'mappingToQuery',
  states: {
    mappingToQuery: {
      description:
        'Flags the rows that fail a filter or lack a cell, and maps each row to its distances from the query.',
      meta: {paper: 'Algorithm 3', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'map', input: ({context}) => context.inputs, onDone: nextPass, onError: 'failed'},
    },
    pickingLeastRows: {
      description: 'Runs a few rounds of the loop, whose rows are the pivots of a pass.',
      meta: {paper: 'Algorithm 5', learns: 'Both: whether the result ends with those rows.'} satisfies StateNote,
      invoke: {
        id: 'fssp',
        src: 'fssp',
        input: newLoop,
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {guard: 'rowsAreLeft', target: 'settlingTies'},
          {target: 'restoringPositions', actions: 'keepRounds'},
        ],
        onError: 'failed',
      },
    },
    settlingTies: {
      description:
        'Takes back what fell to a row that ties with one not yet picked, so that the stored order has no say.',
      meta: secret,
      invoke: {src: 'settleTies', input: afterLoop('paused'), onDone: 'counting', onError: 'failed'},
    },
    sampling: {
      description: 'Draws each live row by a secret coin, and shuffles those that were drawn.',
      meta: secret,
      invoke: {src: 'sample', input, onDone: 'choosingPivots', onError: 'failed'},
    },
    choosingPivots: {
      description: 'Compares all pairs of the sample, and takes the undominated rows that dominate the most.',
      meta: secret,
      invoke: {src: 'choosePivots', input, onDone: 'filtering', onError: 'failed'},
    },
    filtering: {
      description: 'Tests every row against every pivot, and flags those that are dominated.',
      meta: secret,
      invoke: {src: 'filter', input, onDone: 'counting', onError: 'failed'},
    },
    counting: {
      description: 'Counts the rows that are left, in secret.',
      meta: {learns: 'Both: the least power of two that holds them, from 128 up.'} satisfies StateNote,
      invoke: {src: 'count', input, onDone: 'compacting', onError: 'failed'},
    },
    compacting: {
      description: 'Moves the rows that are left into that many slots, through a network of secret switches.',
      meta: secret,
      invoke: {src: 'compact', input, onDone: nextPass, onError: 'failed'},
    },
    searchingSurvivors: {
      description: 'Searches the slots as fssp would a table of that size.',
      meta: {learns: 'Both: the size of the result.'} satisfies StateNote,
      invoke: {
        id: 'fssp',
        src: 'fssp',
        input: newLoop,
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'restoringPositions', actions: 'keepRounds'},
        ],
        onError: 'failed',
      },
    },
    restoringPositions: {
      description: "Sends the marks of the selected rows back through each pass's network.",
      meta: secret,
      invoke: {
        src: 'restorePositions',
        input: afterLoop('found'),
        onDone: {target: 'done', actions: 'keepFound'},
        onError: 'failed',
      },
    },
    done: {type: 'final', description: 'The selected rows are ready, still secret.', meta: secret},
    failed,
  },
})

export const pruning: Search = {
  id: 'pruned',
  machine: pruned,
  input: inputs => new Handle(inputs),
  description: 'Rules most rows out in a few passes, and searches the rest.',
  meta: {learns: 'Both: the size of the result, and a power of two for each pass.'},
}
