/** The sizes of the experiments. */
import {Flags, type Interfaces} from '@oclif/core'
import type {Sizes} from '../../experiments/scale.js'
import {InputError} from '../../src/base/errors.js'
import {quote} from '../../src/base/text/wording.js'
import {commaSeparated, repeatable} from './kinds.js'

const helpGroup = 'SIZE'

export const sizeFlags = {
  full: Flags.boolean({summary: "Use the paper's sizes, which takes hours. Default: small tables.", helpGroup}),
  rows: repeatable('The values of n. An experiment that does not vary n takes the first.', 'A,B', helpGroup),
  dimensions: repeatable('The values of m, likewise.', 'A,B', helpGroup),
  'key-bits': repeatable('The values of K, likewise.', 'A,B', helpGroup),
  partitions: repeatable('The counts of partitions to compare with none.', 'A,B', helpGroup),
  tables: Flags.integer({summary: 'How many tables partitions and threads run on.', min: 1, helpValue: 'N', helpGroup}),
}

export function sizesOf(flags: Interfaces.InferredFlags<typeof sizeFlags>): Sizes {
  const numbers = (name: 'rows' | 'dimensions' | 'key-bits' | 'partitions') => {
    const typed = commaSeparated(flags[name])
    const wrong = typed?.length === 0 ? '' : typed?.find(text => !/^[1-9]\d{0,7}$/.test(text))
    if (wrong !== undefined) throw new InputError(`--${name} takes whole numbers from 1 up, not ${quote(wrong)}.`)
    return typed && [...new Set(typed.map(Number))]
  }
  const [n, m, keyBits] = [numbers('rows'), numbers('dimensions'), numbers('key-bits')]
  return {n, m, keyBits, partitions: numbers('partitions'), tables: flags.tables}
}
