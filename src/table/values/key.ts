/** The one form of a row's key, however a program has spelt it. */

import {parseNumber} from './number.js'
import {canonical} from './text.js'

/** A whole number that has been through a float or a spreadsheet. `01003`, `345.10` and `1E3` are codes, and stay. */
const WHOLE = /^['+]?(-?(?:0|[1-9]\d*))(?:\.0*|,00?)?$|^-?\d\.\d+e\+?\d\d?$/i

export function canonicalKey(cell: string): string {
  const text = canonical(cell)
  const [written, digits] = WHOLE.exec(text.normalize('NFKC')) ?? []
  const number = written === undefined ? undefined : parseNumber(digits ?? written, '.')
  return number?.scale === 0 ? number.digits.toString() : text
}
