/** The owner: it makes one change to its tables or grants, has both servers acknowledge it, and goes offline. */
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
    fetch: step((update: CatalogueUpdate, signal) => update.fetch(signal)),
    read: step((update: CatalogueUpdate) => update.read()),
    deliverKey: step((update: CatalogueUpdate, signal) => update.deliverKey(signal)),
    encrypt: step((update: CatalogueUpdate, signal) => update.encrypt(signal)),
    connect: step((update: CatalogueUpdate, signal) => update.connect(signal)),
    store: step((update: CatalogueUpdate) => update.store()),
    sign: step((update: CatalogueUpdate) => update.sign()),
    commit: step((update: CatalogueUpdate) => update.commit()),
    tellC2: step((update: CatalogueUpdate, signal) => update.tellC2(signal)),
  },
  guards: {
    changesStreams: ({context}) => context.update.changesStreams,
    buildsOnStoredRows: ({context}) => context.update.buildsOnStoredRows,
    isKeyNew: ({context}) => context.update.isKeyNew,
    hasStreams: ({context}) => context.update.hasStreams,
  },
}).createMachine({
  id: 'owner',
  description: 'Makes one change to a table, a grant or the keys.',
  context: ({input}) => input,
  initial: 'starting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error}),
  states: {
    starting: {
      description:
        'A new version of a table, or a narrow grant, has streams to prepare first. Any other change goes straight to C1.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      always: [{guard: 'changesStreams', target: 'consulting'}, {target: 'connecting'}],
    },
    consulting: {
      description: 'Asks C1 for the catalogue, to find the version in force.',
      meta: {learns: 'That the owner is online.'} satisfies StateNote,
      invoke: {
        src: 'consult',
        input,
        onDone: [{guard: 'buildsOnStoredRows', target: 'fetching'}, {target: 'reading'}],
        onError: 'failed',
      },
    },
    fetching: {
      description: 'Fetches the stored rows from C1, checks them against the manifest, and decrypts them.',
      meta: {
        learns: 'C1 learns that the owner reads the table: all of it, whichever rows are to change.',
      } satisfies StateNote,
      invoke: {src: 'fetch', input, onDone: 'reading', onError: 'failed'},
    },
    reading: {
      description:
        'Reads any file, applies it to any stored rows, and types the columns, leaving the omitted ones out.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {
        src: 'read',
        input,
        onDone: [{guard: 'isKeyNew', target: 'deliveringKey'}, {target: 'encrypting'}],
        onError: 'failed',
      },
    },
    deliveringKey: {
      description: 'Gives C2 the Paillier private key, over the channel, unless it has it.',
      meta: {paper: 'Section 3.3', learns: 'C2 learns the private key. C1 never does.'} satisfies StateNote,
      invoke: {src: 'deliverKey', input, onDone: 'encrypting', onError: 'failed'},
    },
    encrypting: {
      description:
        'Shuffles the rows, encrypts them under a fresh seed, and signs their manifest. Makes the views of narrow grants.',
      meta: {paper: 'Section 3.3', learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'encrypt', input, onDone: 'connecting', onError: 'failed'},
    },
    connecting: {
      description: 'Opens a channel to C1 for the change.',
      meta: {
        learns: 'That the owner is online.',
      } satisfies StateNote,
      invoke: {
        src: 'connect',
        input,
        onDone: [{guard: 'hasStreams', target: 'storing'}, {target: 'signing'}],
        onError: 'failed',
      },
    },
    storing: {
      description: 'Sends C1 the encrypted streams, which no query can reach yet.',
      meta: {
        paper: 'Section 3.3',
        learns: 'C1 learns the lengths of the streams, which follow from the public shape.',
      } satisfies StateNote,
      invoke: {src: 'store', input, onDone: 'signing', onError: 'failed'},
    },
    signing: {
      description: 'Applies the change to the newest catalogue, and signs its access list with the next serial.',
      meta: {learns: 'Nothing.'} satisfies StateNote,
      invoke: {src: 'sign', input, onDone: 'committing', onError: 'failed'},
    },
    committing: {
      description: "Sends C1 the new catalogue, and waits until it is on C1's disk.",
      meta: {
        learns:
          "C1 learns each table's name, row count, column widths and padded row length, and who may query it on what terms.",
      } satisfies StateNote,
      invoke: {src: 'commit', input, onDone: 'tellingC2', onError: 'failed'},
    },
    tellingC2: {
      description: 'Brings C2 the new access list, and any key that it lacks. If C2 is down, that is only a warning.',
      meta: {
        learns: 'C2 learns the hashes of the manifests and grants in force, and the numbers of the grants.',
      } satisfies StateNote,
      invoke: {src: 'tellC2', input, onDone: 'done', onError: 'failed'},
    },
    done: {
      description: 'The change is in force, and the owner can go offline.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
    },
    cancelled: {
      description:
        'The user has cancelled, or the time limit has passed. The change is in force either wholly or not at all.',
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
