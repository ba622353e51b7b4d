/** Kinds of flags and arguments that several commands take. */
import {Args, Flags} from '@oclif/core'

/** Each use takes one value, so that a file's name may follow. */
export const repeatable = (summary: string, helpValue: string, helpGroup?: string) =>
  Flags.string({summary, helpValue, helpGroup, multiple: true, multipleNonGreedy: true})

/** oclif would otherwise wait for a missing argument on standard input. */
export const argument = (description: string) => Args.string({description, required: true, ignoreStdin: true})

export const fileArgument = argument(
  'A CSV, TSV, xlsx, JSON, JSON Lines or Parquet file, which may be gzipped, or - for standard input.',
)

export const clientArgument = argument("The client's card.json, name or fingerprint.")

export const jsonFlag = Flags.boolean({summary: 'Print JSON.'})

export const commaSeparated = (values: string[] | undefined) =>
  values?.flatMap(value => value.split(',').map(item => item.trim())).filter(item => item !== '')
