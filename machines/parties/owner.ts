/** The owner: it makes one change to its tables or grants, has C1 acknowledge it, and goes offline. */
import {setup} from 'xstate'
import type {CatalogueUpdate} from '../../src/parties/owner/catalogue-update.js'
import {keepError, step, type Cancel, type Outcome, type StateNote} from '../steps.js'

export interface Context {
  update: CatalogueUpdate
  error?: unknown
}

const input = ({context}: {context: Context}) => context.update

export const ownerMachine = setup({
  types: {context: {} as Context, input: {} as {update: CatalogueUpdate}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    consult: step((update: CatalogueUpdate, signal) => update.consult(signal)),
    read: step((update: CatalogueUpdate) => update.read()),
    deliverKey: step((update: CatalogueUpdate, signal) => update.deliverKey(signal)),
    encrypt: step((update: CatalogueUpdate, signal) => update.encrypt(signal)),
    connect: step((update: CatalogueUpdate, signal) => update.connect(signal)),
    store: step((update: CatalogueUpdate) => update.store()),
    sign: step((update: CatalogueUpdate) => update.sign()),
    commit: step((update: CatalogueUpdate) => update.commit()),
  },
  guards: {uploads: ({context}) => context.update.uploads},
}).createMachine({
  id: 'owner',
  description: 'Uploads or deletes a table, or grants or revokes access to one.',
  context: ({input}) => input,
  initial: 'starting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    starting: {
      description: 'An upload has a table to prepare first. Any other change goes straight to C1.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      always: [{guard: 'uploads', target: 'consulting'}, {target: 'connecting'}],
    },
    consulting: {
      description: 'Asks C1 for the catalogue, to find the version that is to be replaced.',
      meta: {learns: 'That the owner is online.'} satisfies StateNote,
      invoke: {src: 'consult', input, onDone: 'reading', onError: 'failed'},
    },
    reading: {
      description: 'Reads the file and types its columns, leaving the omitted ones out.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'read', input, onDone: 'deliveringKey', onError: 'failed'},
    },
    deliveringKey: {
      description: 'Gives C2 the Paillier private key, over the channel.',
      meta: {paper: 'Section 3.3', learns: 'C2 learns the private key. C1 never does.'} satisfies StateNote,
      invoke: {src: 'deliverKey', input, onDone: 'encrypting', onError: 'failed'},
    },
    encrypting: {
      description: 'Shuffles the rows, encrypts them under a fresh seed, and signs their manifest.',
      meta: {paper: 'Section 3.3', learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'encrypt', input, onDone: 'connecting', onError: 'failed'},
    },
    connecting: {
      description: 'Opens a channel to C1 for the change.',
      meta: {
        learns: "For an upload, C1 learns the table's name, row count, column widths and padded row length.",
      } satisfies StateNote,
      invoke: {
        src: 'connect',
        input,
        onDone: [{guard: 'uploads', target: 'storing'}, {target: 'signing'}],
        onError: 'failed',
      },
    },
    storing: {
      description: 'Sends C1 the encrypted streams, which no query can reach yet.',
      meta: {paper: 'Section 3.3', learns: 'Nothing: C1 gets only ciphertext.'} satisfies StateNote,
      invoke: {src: 'store', input, onDone: 'signing', onError: 'failed'},
    },
    signing: {
      description: 'Applies the change to the newest catalogue, and signs its access list with the next serial.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'sign', input, onDone: 'committing', onError: 'failed'},
    },
    committing: {
      description: "Sends C1 the new catalogue, and waits until it is on C1's disk.",
      meta: {learns: 'C1 learns who may query which table, and on what terms.'} satisfies StateNote,
      invoke: {src: 'commit', input, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The change is in force, and the owner can go offline.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
    },
    cancelled: {
      description: 'The user has cancelled. The change is in force either wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
    failed: {
      description: 'The input was bad, or a party is out of reach. The change is in force either wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
  },
})
