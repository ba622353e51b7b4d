/** The tables that the `rotation` machine has yet to encrypt afresh, and how it has gone with the others. */
import {SkylineError} from '../../base/errors.js'
import type {CatalogueEntry} from '../../trust/access/catalogue.js'
import {isOfOldFormat} from '../../trust/access/manifest.js'
import type {Call} from './commit.js'
import type {InForce} from './in-force.js'
import {addingSeedKey} from './keys.js'
import type {Asked, Finished} from './steps.js'

/** Of an earlier format, or a part under columns that its joint table has since changed. */
export const isOutdated = ({behind}: InForce, {manifest}: CatalogueEntry): boolean =>
  isOfOldFormat(manifest) || behind.includes(manifest.table)

export class Rotation {
  readonly #call: Call
  readonly #kind: 'rotate' | 'migrate'
  #left: CatalogueEntry[] = []
  #inForce: InForce
  #failure: SkylineError | undefined

  /** @param kind `rotate` replaces the seed key and takes every table, and `migrate` takes the outdated ones */
  constructor(call: Call, kind: 'rotate' | 'migrate', inForce: InForce) {
    this.#call = call
    this.#kind = kind
    this.#inForce = inForce
  }

  get inForce(): InForce {
    return this.#inForce
  }

  /** The first reason for which a table was left as it was. */
  get failure(): SkylineError | undefined {
    return this.#failure
  }

  get hasTablesLeft(): boolean {
    return this.#left.length > 0
  }

  addingKey(): Asked {
    const change = addingSeedKey(this.#call.owner, {evenIfThere: this.#kind === 'rotate'})
    return {call: this.#call, request: {type: 'change', change}}
  }

  keyAdded({inForce}: Finished): void {
    const isDue = (entry: CatalogueEntry) => this.#kind === 'rotate' || isOutdated(inForce, entry)
    this.#inForce = inForce
    this.#left = inForce.catalogue!.tables.filter(isDue)
  }

  nextTable(): Asked {
    return {call: this.#call, request: {type: 'revise', table: this.#left[0]!.manifest.table, edit: {type: this.#kind}}}
  }

  tableDone({inForce}: Finished): void {
    const {manifest} = this.#left.shift()!
    this.#inForce = inForce
    if (isOfOldFormat(manifest)) {
      this.#call.notice(`Migrated table "${manifest.table}" from format ${manifest.version}. Its grants carry over.`)
    } else if (this.#kind === 'migrate') {
      this.#call.notice(`This owner's part of table "${manifest.table}" now has the joint table's new columns.`)
    }
  }

  tableFailed(error: SkylineError): void {
    const {table} = this.#left.shift()!.manifest
    this.#failure ??= error
    this.#call.notice(`Table "${table}" could not be encrypted afresh. ${error.message}`)
  }
}

/** One damaged table must not hold up the others, but a party that is down stops them all. */
export const concernsOneTable = (error: unknown): error is SkylineError =>
  error instanceof SkylineError && error.code !== 'UNREACHABLE'
