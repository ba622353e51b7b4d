/** The owner: it reads its tables, or makes one change to them or their grants, tells both servers, and goes offline. */
import {assign, setup, type AnyEventObject} from 'xstate'
import {commit, connect, sign, store, tellC2, type Connected, type Prepared} from '../../src/parties/owner/commit.js'
import {
  changesNothing,
  deliverKey,
  draft,
  encrypt,
  fetchRows,
  hasFile,
  isKeyNew,
} from '../../src/parties/owner/steps.js'
import {preparedIn, readFile, synchronise} from '../../src/parties/owner/steps.js'
import type {Asked, Finished, Synchronised} from '../../src/parties/owner/steps.js'
import {keepError, NOTHING, step, type Cancel, type Outcome, type StateNote} from '../steps.js'

/** What one step hands the next. No snapshot or inspection event can look inside. */
export class Opaque<Value> {
  readonly #value: Value

  constructor(value: Value) {
    this.#value = value
  }

  open(): Value {
    return this.#value
  }
}

export interface OwnerOutcome extends Outcome {
  readonly finished: Opaque<Finished> | undefined
}

export interface Context {
  finished?: Opaque<Finished>
  error?: unknown
}

const handingOn = <Input, Output>(run: (input: Input, signal: AbortSignal) => Promise<Output>) =>
  step(async (input: Opaque<Input>, signal) => new Opaque(await run(input.open(), signal)))

/** What the last step returned, or at first the machine's input. */
const last = ({event}: {event: AnyEventObject}) => (event['output'] ?? event['input']) as Opaque<never>

const whether = (test: (last: never) => boolean) => (transition: {event: AnyEventObject}) =>
  test(last(transition).open())

const types: {context?: Context; input?: Opaque<Asked>; events?: Cancel; output?: OwnerOutcome} = {}

export const ownerMachine = setup({
  types,
  actors: {
    readFile: handingOn(readFile),
    synchronise: handingOn(synchronise),
    fetchRows: handingOn(fetchRows),
    draft: handingOn(draft),
    deliverKey: handingOn(deliverKey),
    encrypt: handingOn(encrypt),
    connect: handingOn((input: Prepared | Asked, signal) => connect(preparedIn(input), signal)),
    store: handingOn(store),
    sign: handingOn(sign),
    commit: handingOn(commit),
    tellC2: handingOn(tellC2),
  },
  guards: {
    hasFile: whether(hasFile),
    storesNothing: whether(({request}: Asked) => request.type === 'change'),
    onlyLists: whether(({request}: Asked) => request.type === 'list'),
    onlyDownloads: whether(({request}: Asked) => request.type === 'download'),
    needsStoredRows: whether(({base}: Synchronised) => base !== undefined),
    changesNothing: whether(changesNothing),
    isKeyNew: whether(isKeyNew),
    hasStreams: whether(({encrypted}: Connected) => encrypted !== undefined),
  },
  actions: {finish: assign({finished: last})},
}).createMachine({
  id: 'owner',
  description: 'Reads the tables, or makes one change to a table, a grant or the keys.',
  context: {},
  initial: 'starting',
  on: {cancel: '.cancelled'},
  output: ({context}) => ({error: context.error, finished: context.finished}),
  states: {
    starting: {
      description: 'A command with a file reads that first. A change that stores nothing goes straight to C1.',
      meta: {learns: NOTHING} satisfies StateNote,
      always: [
        {guard: 'hasFile', target: 'reading'},
        {guard: 'storesNothing', target: 'connecting'},
        {target: 'synchronising'},
      ],
    },
    reading: {
      description: 'Reads the file, or standard input.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'readFile', input: last, onDone: 'synchronising', onError: 'failed'},
    },
    synchronising: {
      description: 'Compares catalogues with C1. Whichever has the older one takes the newer.',
      meta: {learns: 'That the owner is online.'} satisfies StateNote,
      invoke: {
        src: 'synchronise',
        input: last,
        onDone: [
          {guard: 'onlyLists', target: 'tellingC2', actions: 'finish'},
          {guard: 'needsStoredRows', target: 'fetching'},
          {target: 'drafting'},
        ],
        onError: 'failed',
      },
    },
    fetching: {
      description: 'Fetches the stored rows from C1, checks them against the manifest, and decrypts them.',
      meta: {
        learns:
          'C1 learns that the owner reads the table, and whether to export it: all of it, whichever rows are to change.',
      } satisfies StateNote,
      invoke: {
        src: 'fetchRows',
        input: last,
        onDone: [{guard: 'onlyDownloads', target: 'done', actions: 'finish'}, {target: 'drafting'}],
        onError: 'failed',
      },
    },
    drafting: {
      description: "Applies any file to any stored rows, types the columns, and finds each narrow grant's rows.",
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'draft',
        input: last,
        onDone: [
          {guard: 'changesNothing', target: 'done', actions: 'finish'},
          {guard: 'isKeyNew', target: 'deliveringKey'},
          {target: 'encrypting'},
        ],
        onError: 'failed',
      },
    },
    deliveringKey: {
      description: "Makes sure that C2 has this owner's seed key, or is there to take its first.",
      meta: {paper: 'Section 3.3', learns: 'C2 learns the key that opens seeds. C1 never does.'} satisfies StateNote,
      invoke: {src: 'deliverKey', input: last, onDone: 'encrypting', onError: 'failed'},
    },
    encrypting: {
      description:
        'Shuffles and tags the rows, encrypts them and their views under a fresh seed, and signs the manifest.',
      meta: {paper: 'Section 3.3', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'encrypt', input: last, onDone: 'connecting', onError: 'failed'},
    },
    connecting: {
      description: 'Opens a channel to C1 for the change.',
      meta: {learns: 'That the owner is online.'} satisfies StateNote,
      invoke: {
        src: 'connect',
        input: last,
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
      invoke: {src: 'store', input: last, onDone: 'signing', onError: 'failed'},
    },
    signing: {
      description: 'Applies the change to the newest catalogue, and signs its access list with the next serial.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'sign', input: last, onDone: 'committing', onError: 'failed'},
    },
    committing: {
      description: "Sends C1 the new catalogue, waits until it is on C1's disk, and destroys the keys to the last one.",
      meta: {
        learns:
          "C1 learns each table's name, row count, column widths and padded row length, the kind of change, and who may query on what terms.",
      } satisfies StateNote,
      invoke: {src: 'commit', input: last, onDone: {target: 'tellingC2', actions: 'finish'}, onError: 'failed'},
    },
    tellingC2: {
      description:
        'Brings C2 the new access list, and any key that it lacks. The change is in force even if C2 is down.',
      meta: {
        learns: 'C2 learns the hashes of the manifests and grants in force, and the numbers of the grants.',
      } satisfies StateNote,
      on: {cancel: 'done'},
      invoke: {src: 'tellC2', input: last, onDone: {target: 'done', actions: 'finish'}, onError: 'failed'},
    },
    done: {
      description: 'Any change is in force, and the owner can go offline.',
      meta: {learns: 'Nothing more.'} satisfies StateNote,
      type: 'final',
    },
    cancelled: {
      description: 'The user has cancelled, or the time limit has passed. The change is in force wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
    failed: {
      description: 'The input was bad, or a party is out of reach. The change is in force wholly or not at all.',
      meta: {learns: 'That the owner left.'} satisfies StateNote,
      type: 'final',
      entry: keepError,
    },
  },
})
