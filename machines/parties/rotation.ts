/** Rotation and migration: a seed key first, and then each table afresh under it, in a change of its own. */
import {setup, type AnyEventObject} from 'xstate'
import {concernsOneTable, type Rotation} from '../../src/parties/owner/rotation.js'
import {childFailed, errorIn, keepError, NOTHING, type Cancel, type Outcome, type StateNote} from '../steps.js'
import {Opaque, ownerMachine, type OwnerOutcome} from './owner.js'

export interface Context {
  rotation: Rotation
  error?: unknown
}

const finishedIn = (event: AnyEventObject) => (event['output'] as OwnerOutcome).finished!.open()

export const rotationMachine = setup({
  types: {context: {} as Context, input: {} as {rotation: Rotation}, events: {} as Cancel, output: {} as Outcome},
  actors: {owner: ownerMachine},
  guards: {
    childFailed,
    failedOnThisTableAlone: ({event}) => concernsOneTable(errorIn(event)),
    hasTablesLeft: ({context}) => context.rotation.hasTablesLeft,
  },
  actions: {
    chooseTables: ({context, event}) => context.rotation.keyAdded(finishedIn(event)),
    countTable: ({context, event}) => context.rotation.tableDone(finishedIn(event)),
    skipTable({context, event}) {
      const error = errorIn(event)
      if (concernsOneTable(error)) context.rotation.tableFailed(error)
    },
  },
}).createMachine({
  id: 'rotation',
  description: "Encrypts afresh all of an owner's tables under a new seed key, or those that are outdated.",
  context: ({input}) => input,
  initial: 'addingKey',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    addingKey: {
      description: 'Puts a new seed key in force. A migration does so only if there is none.',
      meta: {learns: 'C2 learns the key.'} satisfies StateNote,
      invoke: {
        src: 'owner',
        input: ({context}) => new Opaque(context.rotation.addingKey()),
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'choosing', actions: 'chooseTables'},
        ],
        onError: 'failed',
      },
    },
    choosing: {
      description: 'Takes the next table, if one is left.',
      meta: {learns: NOTHING} satisfies StateNote,
      always: [{guard: 'hasTablesLeft', target: 'encryptingTable'}, {target: 'done'}],
    },
    encryptingTable: {
      description: 'Stores a new version of one table, with the same rows. A damaged table is left as it is.',
      meta: {learns: 'That the table has a new version, of the same rows.'} satisfies StateNote,
      invoke: {
        src: 'owner',
        input: ({context}) => new Opaque(context.rotation.nextTable()),
        onDone: [
          {guard: 'failedOnThisTableAlone', target: 'choosing', actions: 'skipTable'},
          {guard: 'childFailed', target: 'failed'},
          {target: 'choosing', actions: 'countTable'},
        ],
        onError: 'failed',
      },
    },
    done: {
      description: 'The owner and C2 have destroyed each key that no table needs any more.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
    },
    cancelled: {
      description: 'The user has cancelled. Each table is under one key or the other.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
    failed: {
      description: 'A party is out of reach. Each table is under one key or the other.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
  },
})
