/** The length of the Paillier key. */
import {Flags, type Interfaces} from '@oclif/core'

const helpGroup = 'KEY'

export const keyFlags = {
  'key-bits': Flags.integer({summary: 'The length of the Paillier key. Default: 2048.', helpValue: 'B', helpGroup}),
  'allow-weak-key': Flags.boolean({summary: 'Allow fewer than 2048 bits, for experiments.', helpGroup}),
}

export function keyOptions(flags: Interfaces.InferredFlags<typeof keyFlags>) {
  return {keyBits: flags['key-bits'], allowWeakKey: flags['allow-weak-key']}
}
