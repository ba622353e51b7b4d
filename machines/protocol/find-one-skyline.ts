/** FindOneSkyline (Algorithm 6) on each engine: from the least sum to the row that has it. */
import {setup} from 'xstate'
import type {PaillierEngine} from '../../src/search/engines/paillier/engine.js'
import type {SharesEngine} from '../../src/search/engines/shares/engine.js'
import {failed, NOTHING, step, type Outcome, type StateNote} from '../steps.js'

interface Context<Engine> {
  readonly engine: Engine
  readonly error?: unknown
}

const input = <Engine>({context}: {context: Context<Engine>}) => context.engine

const found = {
  type: 'final',
  description: 'The row and its selector are ready, still secret.',
  meta: {learns: NOTHING} satisfies StateNote,
} as const

export const findOneOnPaillier = setup({
  types: {context: {} as Context<PaillierEngine>, input: {} as Context<PaillierEngine>, output: {} as Outcome},
  actors: {
    blindAndPermute: step((engine: PaillierEngine) => engine.zeroTest.blindAndPermute()),
    findZero: step((engine: PaillierEngine) => engine.zeroTest.findZero()),
    passSelector: step((engine: PaillierEngine) => engine.zeroTest.passSelector()),
    unpermute: step((engine: PaillierEngine) => engine.zeroTest.unpermute()),
    extractRow: step((engine: PaillierEngine) => engine.extractRow()),
  },
  guards: {isC1: ({context}) => context.engine.role === 'c1'},
}).createMachine({
  id: 'find-one-skyline-paillier',
  description: 'From the least sum to the row that has it, on Paillier ciphertexts.',
  context: ({input}) => input,
  output: ({context: {error}}) => ({error}),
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
      invoke: {src: 'extractRow', input, onDone: 'found', onError: 'failed'},
    },
    found,
    failed,
  },
})

export const findOneOnShares = setup({
  types: {context: {} as Context<SharesEngine>, input: {} as Context<SharesEngine>, output: {} as Outcome},
  actors: {
    breakTies: step((engine: SharesEngine) => engine.breakTies()),
    extractRow: step((engine: SharesEngine) => engine.extractRow()),
  },
}).createMachine({
  id: 'find-one-skyline-shares',
  description: 'From the least sum to the row that has it, on XOR shares.',
  context: ({input}) => input,
  output: ({context: {error}}) => ({error}),
  initial: 'breakingTies',
  states: {
    breakingTies: {
      description: 'Of the rows with the least sum, marks the one with the least index.',
      meta: {paper: 'Algorithm 6, V', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'breakTies', input, onDone: 'extractingRow', onError: 'failed'},
    },
    extractingRow: {
      description: 'ANDs every row with its mark and XORs them, which leaves the marked row, shared.',
      meta: {paper: 'Algorithm 6, SM', learns: NOTHING} satisfies StateNote,
      invoke: {src: 'extractRow', input, onDone: 'found', onError: 'failed'},
    },
    found,
    failed,
  },
})
