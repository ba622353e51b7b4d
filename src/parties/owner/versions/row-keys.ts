/** The column that identifies a table's rows. If it is omitted, each key is stored only as a MAC. */
import {createHmac, createSecretKey} from 'node:crypto'
import type {Keyring} from '../../../trust/access/keyring.js'
import {InputError} from '../../../base/errors.js'
import {findName} from '../../../table/names.js'
import type {FileTable} from '../../../table/table.js'
import {canonical} from '../../../table/values/text.js'
import {quote} from '../../../base/text/wording.js'

export const TAG_BYTES = 16

/** Each row's key, in the form in which two are compared. Throws unless all are there, and all differ. */
export function keysIn({fileColumns, missing, place}: FileTable, typed: string): {name: string; keys: string[]} {
  const names = fileColumns.map(({name}) => name)
  const {name, cells} = fileColumns[findName(names, typed)]!
  const keys = cells.map(canonical)
  const seen = new Set<string>()
  keys.forEach((key, row) => {
    if (missing.has(key)) throw new InputError(`The key, ${quote(name)}, is missing on ${place(row)}.`)
    if (seen.size === seen.add(key).size) {
      const places = `${place(keys.indexOf(key))} and ${place(row)}`
      throw new InputError(`The key, ${quote(name)}, must be unique, but ${places} both have ${quote(key)}.`)
    }
  })
  return {name, keys}
}

/** Record numbers are easy to guess, so the MAC's key is the owner's alone. Each table has its own. */
export function tagger(owner: Keyring, tableId: string): (key: string) => string {
  const secret = createSecretKey(owner.derive(`row-key/${tableId}`))
  return key => createHmac('sha256', secret).update(key).digest().toString('latin1', 0, TAG_BYTES)
}
