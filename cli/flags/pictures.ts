/** The flags that record or show a party's states. */
import {Flags, type Interfaces} from '@oclif/core'

/** Nothing runs under `--explain`, so there is nothing to picture. */
const picture = {helpGroup: 'PICTURE', exclusive: ['explain']}

export const tracingFlags = {
  trace: Flags.string({
    summary: 'Record states, times, and message kinds and sizes, for "viz --trace" to replay.',
    helpValue: 'FILE',
    ...picture,
  }),
  watch: Flags.boolean({summary: 'Serve a live page of the states on 127.0.0.1, until Ctrl-C.', ...picture}),
}

export const plotFlag = Flags.string({summary: 'Draw the answer and the query.', helpValue: 'FILE.svg', ...picture})

export type TracingFlags = Interfaces.InferredFlags<typeof tracingFlags>
