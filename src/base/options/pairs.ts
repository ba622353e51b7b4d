/** A value for each of some columns, as the command line gives them: COL=VALUE. */
import {InputError} from '../errors.js'
import {option} from '../text/option-names.js'
import {quote} from '../text/wording.js'

/** @param name the option's */
export function pairsOf(name: string, pairs: readonly string[]): Record<string, string> {
  const values = new Map<string, string>()
  for (const pair of pairs) {
    // A column's name may hold an equals sign. No number or date does, and a category only as in `<=50K`.
    const [, column, value] = /^(.*[^<>])=(.+)$/s.exec(pair) ?? /^(.+)=(.+)$/s.exec(pair) ?? []
    if (column === undefined || value === undefined)
      throw new InputError(`${option(name)} takes COL=VALUE, not ${quote(pair)}.`)
    if (values.has(column)) throw new InputError(`${option(name)} names column ${quote(column)} twice.`)
    values.set(column, value)
  }
  return Object.fromEntries(values)
}
