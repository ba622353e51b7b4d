/** The servers' halves of returning the result (the end of Algorithm 4). The client's machine does the unmasking. */
import {setup} from 'xstate'
import type {SharedAnswer} from '../../src/search/engines/answer/shared-answer.js'
import {failed, NOTHING, step, type Outcome, type StateNote} from '../steps.js'

export interface ReturnContext {
  readonly answer: SharedAnswer
  readonly error?: unknown
}

const paper = 'Algorithm 4, returning the results'
const input = ({context}: {context: ReturnContext}) => context.answer

export const returnToClient = setup({
  types: {context: {} as ReturnContext, input: {} as ReturnContext, output: {} as Outcome},
  actors: {
    exportRows: step((answer: SharedAnswer) => answer.exportRows()),
    mask: step((answer: SharedAnswer) => answer.mask()),
    decrypt: step((answer: SharedAnswer) => answer.decrypt()),
    send: step((answer: SharedAnswer) => answer.send()),
  },
  guards: {isC1: ({context}) => context.answer.role === 'c1'},
}).createMachine({
  id: 'return-to-client',
  description: 'Sends the client the result in two halves, neither of which shows anything alone.',
  context: ({input}) => input,
  output: ({context: {error}}) => ({error}),
  initial: 'exportingRows',
  states: {
    exportingRows: {
      description:
        "Takes the selected rows' numbers and text out of the table, still shared: by a selector for each, or as a sketch.",
      meta: {learns: 'Nothing. After a merge, both: places in a fresh shuffle.'} satisfies StateNote,
      invoke: {
        src: 'exportRows',
        input,
        onDone: [{guard: 'isC1', target: 'masking'}, {target: 'decrypting'}],
        onError: 'failed',
      },
    },
    masking: {
      description: 'C1 adds a fresh mask to every value of the result, and sends them to C2.',
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'mask', input, onDone: 'sendingMasks', onError: 'failed'},
    },
    sendingMasks: {
      description: 'C1 sends the masks to the client.',
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'send', input, onDone: 'returned', onError: 'failed'},
    },
    decrypting: {
      description: "C2 decrypts the result, which is still under C1's masks.",
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'decrypt', input, onDone: 'sendingMasked', onError: 'failed'},
    },
    sendingMasked: {
      description: 'C2 sends the masked values, encrypted for the client.',
      meta: {paper, learns: NOTHING} satisfies StateNote,
      invoke: {src: 'send', input, onDone: 'returned', onError: 'failed'},
    },
    returned: {
      type: 'final',
      description: "This server's half has left.",
      meta: {learns: NOTHING} satisfies StateNote,
    },
    failed,
  },
})
