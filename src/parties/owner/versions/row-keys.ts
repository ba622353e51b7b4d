/** The column that identifies a table's rows. A key that is omitted, or that was erased, is stored only as a MAC. */
import {createHmac, createSecretKey} from 'node:crypto'
import {toBytes} from '../../../base/document.js'
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {quote} from '../../../base/text/wording.js'
import {findName} from '../../../table/names.js'
import type {FileTable} from '../../../table/table.js'
import {canonicalKey} from '../../../table/values/key.js'
import {canonical} from '../../../table/values/text.js'

export const KEY_MAC_BYTES = 16

/** Each row's key. Throws unless all are there, and all differ. */
export function keysIn(
  {fileColumns, missing, place}: FileTable,
  typed: string,
): {name: string; keys: readonly string[]} {
  const names = fileColumns.map(({name}) => name)
  const {name, cells} = fileColumns[findName(names, typed)]!
  const keys = cells.map(canonicalKey)
  const seen = new Set<string>()
  keys.forEach((key, row) => {
    if (missing.has(cells[row]!.trim())) throw new InputError(`The key, ${quote(name)}, is missing on ${place(row)}.`)
    if (seen.size === seen.add(key).size) {
      const places = `${place(keys.indexOf(key))} and ${place(row)}`
      throw new InputError(`The key, ${quote(name)}, must be unique, but ${places} both have ${quote(key)}.`)
    }
  })
  return {name, keys: cells}
}

/** Record numbers are easy to guess, so the MAC's key is the owner's alone. Each table has its own. */
export class KeyMacs {
  readonly #secret

  constructor({tableKey}: {readonly tableKey: string}) {
    this.#secret = createSecretKey(toBytes(tableKey))
  }

  /** Each character is a byte. */
  of(key: string): string {
    return this.#mac(canonicalKey(key))
  }

  /** The MACs under which that key may be stored: format 2 took them of keys as they were spelt. */
  possible(key: string): string[] {
    const plain = canonicalKey(key)
    const spellings = new Set([plain, canonical(key), ...(/^-?\d+$/.test(plain) ? [`${plain}.0`] : [])])
    return [...spellings].map(spelling => this.#mac(spelling))
  }

  /** As the owner's note lists it. */
  erased(key: string): string {
    return Buffer.from(this.of(key), 'latin1').toString('base64url')
  }

  #mac(text: string): string {
    return createHmac('sha256', this.#secret).update(text).digest().toString('latin1', 0, KEY_MAC_BYTES)
  }
}

/** The erased keys that are left once a file with these keys is stored. Throws if one would come back unasked. */
export function erasedAfter(
  note: {readonly tableKey: string; readonly erased: string[]},
  {keys, place}: {keys: readonly string[]; place: FileTable['place']},
  readmit = false,
): string[] {
  if (note.erased.length === 0) return []
  const [macs, erased] = [new KeyMacs(note), new Set(note.erased)]
  keys.forEach((key, row) => {
    if (!erased.delete(macs.erased(key)) || readmit) return
    throw new InputError(
      `The key ${quote(key)}, on ${place(row)}, was erased. Take that row out of the file, or bring it back with ` +
        `${option('readmit')}.`,
    )
  })
  return [...erased]
}
