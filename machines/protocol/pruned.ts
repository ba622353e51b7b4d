/** The pruned mode: sample, filter, compact. Both servers run this machine in step, on shares. */
import {assign, setup} from 'xstate'
import {Pruning} from '../../src/search/engines/pruned/pruning.js'
import {childFailed, failed, Handle, NOTHING, step, type StateNote} from '../steps.js'
import {fsspOnShares} from './fssp.js'
import type {Search, SearchOutcome} from './search.js'

export interface Context {
  readonly pruning: Pruning
  /** Those of the last loop, which is the size of the result. */
  readonly rounds: number
  readonly error?: unknown
}

const input = ({context}: {context: Context}) => context.pruning
const newLoop = ({context}: {context: Context}) => ({loop: context.pruning.newLoop()})
const keepRounds = {type: 'keepRounds', params: ({event}: {event: {output: SearchOutcome}}) => event.output} as const
const secret = {learns: NOTHING} satisfies StateNote

const nextPass = [
  {guard: 'pivotsFromLoop', target: 'pickingLeastRows'},
  {guard: 'pivotsFromSample', target: 'sampling'},
  {target: 'searchingSurvivors'},
] as const

export const pruned = setup({
  types: {context: {} as Context, input: {} as {pruning: Pruning}, output: {} as SearchOutcome},
  actors: {
    fssp: fsspOnShares,
    map: step((pruning: Pruning) => pruning.map()),
    settleTies: step((pruning: Pruning) => pruning.settleTies()),
    sample: step((pruning: Pruning) => pruning.sample()),
    choosePivots: step((pruning: Pruning) => pruning.choosePivots()),
    filter: step((pruning: Pruning) => pruning.filter()),
    count: step((pruning: Pruning) => pruning.count()),
    compact: step((pruning: Pruning) => pruning.compact()),
    restorePositions: step((pruning: Pruning) => pruning.restorePositions()),
  },
  guards: {
    pivotsFromLoop: ({context}) => context.pruning.pivotsFrom === 'loop',
    pivotsFromSample: ({context}) => context.pruning.pivotsFrom === 'sample',
    rowsAreLeft: ({context}) => context.pruning.isPaused,
    childFailed,
  },
  actions: {keepRounds: assign((_, {rounds}: SearchOutcome) => ({rounds}))},
}).createMachine({
  id: 'pruned',
  description: 'The pruned mode at both servers: a few passes rule most rows out, and the rest are searched.',
  context: ({input: {pruning}}) => ({pruning, rounds: 0}),
  output: ({context: {pruning, rounds, error}}) =>
    error ? {rounds, error} : {rounds, error, found: new Handle(pruning.selection)},
  initial: 'mappingToQuery',
  states: {
    mappingToQuery: {
      description:
        'Flags the rows that fail a filter or lack a cell, and maps each row to its distances from the query.',
      meta: {paper: 'Algorithm 3', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'map', input, onDone: nextPass, onError: 'failed'},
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
          {target: 'restoringPositions', actions: keepRounds},
        ],
        onError: 'failed',
      },
    },
    settlingTies: {
      description:
        'Takes back what fell to a row that ties with one not yet picked, so that the stored order has no say.',
      meta: secret,
      invoke: {src: 'settleTies', input, onDone: 'counting', onError: 'failed'},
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
      description: 'Searches the slots as fssp would a table of that size: mostly by comparing all pairs.',
      meta: {learns: 'Both: the size of the result.'} satisfies StateNote,
      invoke: {
        id: 'fssp',
        src: 'fssp',
        input: newLoop,
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'restoringPositions', actions: keepRounds},
        ],
        onError: 'failed',
      },
    },
    restoringPositions: {
      description: "Sends the marks of the selected rows back through each pass's network.",
      meta: secret,
      invoke: {src: 'restorePositions', input, onDone: 'done', onError: 'failed'},
    },
    done: {type: 'final', description: 'The selected rows are ready, still secret.', meta: secret},
    failed,
  },
})

export const pruning: Search = {
  id: 'pruned',
  machine: pruned,
  input: inputs => ({pruning: new Pruning(inputs)}),
  description: 'Rules most rows out in a few passes, and searches the rest.',
  meta: {learns: 'Both: the size of the result, and a power of two for each pass.'},
}
