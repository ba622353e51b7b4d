/** What a user can say about a file. Most of it is only needed where the file is ambiguous. */

import {InputError} from '../errors.js'
import type {DateOrder} from './values/date.js'

export interface TableOptions {
  /** The columns that can be queried. Default: all that can. */
  columns?: string[] | undefined
  /** Columns that never leave the owner, not even by name. */
  omit?: string[] | undefined
  /** Columns of categories that only look like numbers or dates. */
  text?: string[] | undefined
  /** More markers for a missing cell, such as `-200`. */
  missing?: string[] | undefined
  /** Whether a row names the columns. Default: as the cells suggest. */
  header?: boolean | undefined
  /** One character, or `tab` or `space`. */
  delimiter?: string | undefined
  /** The decimal mark, `.` or `,`. */
  decimal?: string | undefined
  dateOrder?: DateOrder | undefined
  /** A workbook's sheet, by name. Default: the first that holds a table. */
  sheet?: string | undefined
}

export function checkOptions({decimal, dateOrder, delimiter}: TableOptions): void {
  if (![undefined, '.', ','].includes(decimal)) throw new InputError('--decimal must be "." or ",".')
  if (![undefined, 'dmy', 'mdy'].includes(dateOrder)) throw new InputError('--date-order must be dmy or mdy.')
  if (delimiter !== undefined && !/^(?:[^"\r\n]|\\t|tab|space)$/u.test(delimiter)) {
    throw new InputError('--delimiter must be "tab", "space", or one character other than a quote or a line end.')
  }
}
