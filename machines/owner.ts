/** The owner: it makes one change to its tables or grants, has C1 acknowledge it, and goes offline. */
import {assign, setup} from 'xstate'
import type {Amendment} from '../src/parties/owner/amendment.js'
import type {Note} from './note.js'
import {errorIn, type Cancel} from './endings.js'
import {step, type Outcome} from './steps.js'

export interface Context {
  amendment: Amendment
  error?: unknown
}

const input = ({context}: {context: Context}) => context.amendment

export const ownerMachine = setup({
  types: {context: {} as Context, input: {} as {amendment: Amendment}, events: {} as Cancel, output: {} as Outcome},
  actors: {
    consult: step((amendment: Amendment, signal) => amendment.consult(signal)),
    read: step((amendment: Amendment) => amendment.read()),
    deliverKey: step((amendment: Amendment, signal) => amendment.deliverKey(signal)),
    encrypt: step((amendment: Amendment, signal) => amendment.encrypt(signal)),
    connect: step((amendment: Amendment, signal) => amendment.connect(signal)),
    store: step((amendment: Amendment) => amendment.store()),
    sign: step((amendment: Amendment) => amendment.sign()),
    commit: step((amendment: Amendment) => amendment.commit()),
  },
  guards: {uploads: ({context}) => context.amendment.uploads},
  actions: {keepError: assign({error: ({event}) => errorIn(event)})},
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
      meta: {learns: 'Nothing.'} satisfies Note,
      always: [{guard: 'uploads', target: 'consulting'}, {target: 'connecting'}],
    },
    consulting: {
      description: 'Asks C1 for the catalogue, to find the version that is to be replaced.',
      meta: {learns: 'That the owner is online.'} satisfies Note,
      invoke: {src: 'consult', input, onDone: 'reading', onError: 'failed'},
    },
    reading: {
      description: 'Reads the file and types its columns, leaving the omitted ones out.',
      meta: {learns: 'Nothing.'} satisfies Note,
      invoke: {src: 'read', input, onDone: 'deliveringKey', onError: 'failed'},
    },
    deliveringKey: {
      description: 'Gives C2 the Paillier private key, over the channel.',
      meta: {paper: 'Section 3.3', learns: 'C2 learns the private key. C1 never does.'} satisfies Note,
      invoke: {src: 'deliverKey', input, onDone: 'encrypting', onError: 'failed'},
    },
    encrypting: {
      description: 'Shuffles the rows, encrypts them under a fresh seed, and signs their manifest.',
      meta: {paper: 'Section 3.3', learns: 'Nothing.'} satisfies Note,
      invoke: {src: 'encrypt', input, onDone: 'connecting', onError: 'failed'},
    },
    connecting: {
      description: 'Opens a channel to C1 for the change.',
      meta: {
        learns: "For an upload, C1 learns the table's name, row count, column widths and padded row length.",
      } satisfies Note,
      invoke: {
        src: 'connect',
        input,
        onDone: [{guard: 'uploads', target: 'storing'}, {target: 'signing'}],
        onError: 'failed',
      },
    },
    storing: {
      description: 'Sends C1 the encrypted streams, which no query can reach yet.',
      meta: {paper: 'Section 3.3', learns: 'Nothing: C1 gets only ciphertext.'} satisfies Note,
      invoke: {src: 'store', input, onDone: 'signing', onError: 'failed'},
    },
    signing: {
      description: 'Applies the change to the newest catalogue, and signs its access list with the next serial.',
      meta: {learns: 'Nothing.'} satisfies Note,
      invoke: {src: 'sign', input, onDone: 'committing', onError: 'failed'},
    },
    committing: {
      description: "Sends C1 the new catalogue, and waits until it is on C1's disk.",
      meta: {learns: 'C1 learns who may query which table, and on what terms.'} satisfies Note,
      invoke: {src: 'commit', input, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The change is in force, and the owner can go offline.',
      meta: {learns: 'Nothing more.'} satisfies Note,
      type: 'final',
    },
    cancelled: {
      description: 'The user has cancelled. The change is in force either wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies Note,
      type: 'final',
      entry: 'keepError',
    },
    failed: {
      description: 'The input was bad, or a party is out of reach. The change is in force either wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies Note,
      type: 'final',
      entry: 'keepError',
    },
  },
})
