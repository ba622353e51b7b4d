/** The flags that record or show a party's states. */
import {Flags, type Interfaces} from '@oclif/core'

const helpGroup = 'PICTURE'

export const tracingFlags = {
  trace: Flags.string({
    summary: 'Record states, times, and message kinds and sizes, for "viz --trace" to replay.',
    helpValue: 'FILE',
    helpGroup,
  }),
  watch: Flags.boolean({summary: 'Serve a live page of the states on 127.0.0.1, until Ctrl-C.', helpGroup}),
}

export const plotFlag = Flags.string({summary: 'Draw the answer and the query.', helpValue: 'FILE.svg', helpGroup})

export type TracingFlags = Interfaces.InferredFlags<typeof tracingFlags>
