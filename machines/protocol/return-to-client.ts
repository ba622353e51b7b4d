/** The servers' halves of returning the result (the end of Algorithm 4). The client's machine does the unmasking. */
import {assign, setup} from 'xstate'
import {
  decryptAnswer,
  exportRows,
  maskAnswer,
  type FoundIn,
  type SharedAnswer,
} from '../../src/search/engines/answer/shared-answer.js'
import {failed, handing, lastOutput, NOTHING, type Handle, type Outcome, type StateNote} from '../steps.js'

type Half = Handle<{half: Uint8Array}>

export interface ReturnContext {
  readonly found: Handle<FoundIn>
  readonly result?: Half
  readonly error?: unknown
}

const paper = 'Algorithm 4, returning the results'
const toHalf = {input: lastOutput, onDone: {target: 'returned', actions: 'keepHalf'}, onError: 'failed'} as const

export const returnToClient = setup({
  types: {
    context: {} as ReturnContext,
    input: undefined as unknown as Handle<FoundIn>,
    output: {} as Outcome & {result?: Half},
  },
  actors: {
    exportRows: handing(exportRows),
    mask: handing(async (answer: SharedAnswer) => ({half: await maskAnswer(answer)})),
    decrypt: handing(async (answer: SharedAnswer) => ({half: await decryptAnswer(answer)})),
  },
  guards: {isC1: ({context}) => context.found.value.gates.role === 'c1'},
  actions: {keepHalf: assign({result: lastOutput})},
}).createMachine({
  id: 'return-to-client',
  description: 'Turns the result into two halves for the client, neither of which shows anything alone.',
  context: ({input}) => ({found: input}),
  output: ({context: {result, error}}) => ({result, error}),
  initial: 'exportingRows',
  states: {
    exportingRows: {
      description:
        "Takes the selected rows' numbers and text out of the table, still shared: by a selector for each, or as a sketch.",
      meta: {learns: 'Nothing. After a merge, both: places in a fresh shuffle.'} satisfies StateNote,
      invoke: {
        src: 'exportRows',
        input: ({context}) => context.found,
        onDone: [{guard: 'isC1', target: 'masking'}, {target: 'decrypting'}],
        onError: 'failed',
      },
    },
    masking: {
      description: 'C1 adds a fresh mask to every value of the result, and sends them to C2. The masks are its half.',
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'mask', ...toHalf},
    },
    decrypting: {
      description: "C2 decrypts the result, which is still under C1's masks. That is its half.",
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'decrypt', ...toHalf},
    },
    returned: {
      type: 'final',
      description: "This server's half is ready for the client.",
      meta: {learns: NOTHING} satisfies StateNote,
    },
    failed,
  },
})
