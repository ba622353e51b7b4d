/** FindOneSkyline (Algorithm 6) on each engine: from the least sum to the row that has it. */
import {assign, setup} from 'xstate'
import type {PickedRow} from '../../src/search/engines/engine.js'
import type {Round} from '../../src/search/engines/loop.js'
import type {PaillierMinimum} from '../../src/search/engines/paillier/engine.js'
import type {FirstOfTied, SharesMinimum} from '../../src/search/engines/shares/engine.js'
import {failed, handing, lastOutput, NOTHING, type Handle, type Outcome, type StateNote} from '../steps.js'

type Picked = Handle<Pick<Round, 'loop'> & {row: PickedRow}>

export interface Context<Least extends Round['minimum']> {
  readonly round: Handle<Round<Least>>
  readonly picked?: Picked
  readonly error?: unknown
}

type Output = Outcome & {readonly picked: Picked | undefined}

const input = <Least extends Round['minimum']>({context}: {context: Context<Least>}) => context.round
const onMinimum = (run: (minimum: PaillierMinimum) => unknown) =>
  handing(({minimum}: Round<PaillierMinimum>) => run(minimum))
const toFound = {onDone: {target: 'found', actions: 'keepRow'}, onError: 'failed'} as const

const found = {
  type: 'final',
  description: 'The row and its selector are ready, still secret.',
  meta: {learns: NOTHING} satisfies StateNote,
} as const

export const findOneOnPaillier = setup({
  types: {
    context: {} as Context<PaillierMinimum>,
    input: undefined as unknown as Handle<Round<PaillierMinimum>>,
    output: {} as Output,
  },
  actors: {
    blindAndPermute: onMinimum(({zeroTest}) => zeroTest.blindAndPermute()),
    findZero: onMinimum(({zeroTest}) => zeroTest.findZero()),
    passSelector: onMinimum(({zeroTest}) => zeroTest.passSelector()),
    unpermute: onMinimum(({zeroTest}) => zeroTest.unpermute()),
    extractRow: handing(async ({loop, minimum}: Round<PaillierMinimum>) => ({loop, row: await minimum.extractRow()})),
  },
  guards: {isC1: ({context}) => context.round.value.minimum.role === 'c1'},
  actions: {keepRow: assign({picked: lastOutput})},
}).createMachine({
  id: 'find-one-skyline-paillier',
  description: 'From the least sum to the row that has it, on Paillier ciphertexts.',
  context: ({input}) => ({round: input}),
  output: ({context: {picked, error}}) => ({picked, error}),
  initial: 'starting',
  states: {
    starting: {
      description: 'Each server takes its own half.',
      meta: {learns: NOTHING} satisfies StateNote,
      always: [{guard: 'isC1', target: 'blindingAndPermuting'}, {target: 'zeroTesting'}],
    },
    blindingAndPermuting: {
      description: 'C1 subtracts the minimum from every sum, blinds each difference, and sends them in a secret order.',
      meta: {paper: 'Algorithm 6, alpha and beta', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'blindAndPermute', input, onDone: 'awaitingSelector', onError: 'failed'},
    },
    awaitingSelector: {
      description: 'C1 waits for the encrypted vector that marks the zero.',
      meta: {paper: 'Algorithm 6, U', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'passSelector', input, onDone: 'unpermuting', onError: 'failed'},
    },
    unpermuting: {
      description: "C1 puts that vector back in the rows' order.",
      meta: {paper: 'Algorithm 6, V', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'unpermute', input, onDone: 'extractingRow', onError: 'failed'},
    },
    zeroTesting: {
      description: 'C2 decrypts the blinded differences, and finds the one that is zero.',
      meta: {paper: "Algorithm 6, beta'", learns: 'C2: a position that is uniformly random to it.'} satisfies StateNote,
      invoke: {src: 'findZero', input, onDone: 'sendingSelector', onError: 'failed'},
    },
    sendingSelector: {
      description: 'C2 sends E(1) for the zero, and E(0) for all others.',
      meta: {paper: 'Algorithm 6, U', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'passSelector', input, onDone: 'extractingRow', onError: 'failed'},
    },
    extractingRow: {
      description: 'Multiplies every row by its mark and sums them, which leaves the marked row, encrypted.',
      meta: {paper: 'Algorithm 6, SM', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'extractRow', input, ...toFound},
    },
    found,
    failed,
  },
})

export const findOneOnShares = setup({
  types: {
    context: {} as Context<SharesMinimum>,
    input: undefined as unknown as Handle<Round<SharesMinimum>>,
    output: {} as Output,
  },
  actors: {
    breakTies: handing(async ({loop, minimum}: Round<SharesMinimum>) => ({loop, first: await minimum.breakTies()})),
    extractRow: handing(async ({loop, first}: Pick<Round, 'loop'> & {first: FirstOfTied}) => ({
      loop,
      row: await first.extractRow(),
    })),
  },
  actions: {keepRow: assign({picked: lastOutput})},
}).createMachine({
  id: 'find-one-skyline-shares',
  description: 'From the least sum to the row that has it, on XOR shares.',
  context: ({input}) => ({round: input}),
  output: ({context: {picked, error}}) => ({picked, error}),
  initial: 'breakingTies',
  states: {
    breakingTies: {
      description: 'Lays the rows out in lines, and takes out the first line that has one of the least sum.',
      meta: {paper: 'Algorithm 6, V', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'breakTies', input, onDone: 'extractingRow', onError: 'failed'},
    },
    extractingRow: {
      description: 'Marks the first such row in that line, and takes it out, still shared.',
      meta: {paper: 'Algorithm 6, SM', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'extractRow', input: lastOutput, ...toFound},
    },
    found,
    failed,
  },
})
