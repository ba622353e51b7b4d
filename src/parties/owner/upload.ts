/** One version of a table on its way from the owner's file to C1's store. */
import {randomBytes} from 'node:crypto'
import {NAME_RULE, nameShape} from '../../access/card.js'
import {entryOf, MAX_TABLES, type CatalogueContents, type CatalogueEntry} from '../../access/catalogue.js'
import {ENGINES, type EngineName} from '../../query/choices.js'
import {protocolOf, MODES, type Mode} from '../../query/modes.js'
import {hashOfBytes, newId, toBytes, toText} from '../../access/document.js'
import {inStoreOrder, type Manifest} from '../../access/manifest.js'
import {sealSchema} from '../../access/sealed-schema.js'
import {KEY_BYTES} from '../../crypto/sealing-key.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {PaillierThreads} from '../../crypto/paillier/threads.js'
import {encryptSegment, type Segment} from '../../stored/segment.js'
import {checkOffers, engineOf} from '../../engines/registry.js'
import {InputError, UnavailableError} from '../../errors.js'
import {encodeTable} from '../../table/encode.js'
import type {Wire} from '../../channel/wire.js'
import type {Enrolment} from '../enrolment.js'
import {threadCount} from '../thread-count.js'
import type {Reading} from './carry-over.js'
import {openNote, sealNote, type OwnersNote} from './note.js'

const DEFAULT_MIN_PARTITION = 64

/** What is not given is as in the version that is replaced. */
export interface UploadTerms {
  /** The name under which clients ask for it. */
  table: string
  /** Default: `shares`. */
  engine?: EngineName | undefined
  /** The modes that clients may use. Default: `fssp` alone. */
  allow?: readonly Mode[] | undefined
  /** The fewest rows in a partition. Default: 64. */
  minPartition?: number | undefined
  /** Makes a new version of a table that exists. */
  replace?: boolean | undefined
  threads?: number | undefined
}

export class Upload {
  readonly #owner: Enrolment
  readonly #terms: UploadTerms
  readonly #reader: (earlier: OwnersNote | undefined) => Promise<Reading>
  #earlier: {manifest: Manifest; note: OwnersNote} | undefined
  #reading: Reading | undefined
  #listing: CatalogueEntry | undefined
  #streams: Segment['streams'] | undefined

  constructor(owner: Enrolment, terms: UploadTerms, reader: (earlier: OwnersNote | undefined) => Promise<Reading>) {
    const {table, engine = 'shares', allow = MODES, minPartition = 1} = terms
    if (!nameShape.safeParse(table).success) throw new InputError(`--table must be ${NAME_RULE}.`)
    if (!ENGINES.includes(engine)) throw new InputError(`--engine must be one of ${ENGINES.join(', ')}.`)
    if (allow.length === 0 || allow.some(mode => !MODES.includes(mode))) {
      throw new InputError(`--allow must name one or more of ${MODES.join(', ')}.`)
    }
    if (!Number.isSafeInteger(minPartition) || minPartition < 1) {
      throw new InputError('--min-partition must be a whole number, at least 1.')
    }
    this.#owner = owner
    this.#terms = {...terms, threads: threadCount(terms.threads)}
    this.#reader = reader
  }

  /** There once `encrypt` has resolved. */
  get manifest(): Manifest {
    return this.#listing!.manifest
  }

  async read(contents: CatalogueContents | undefined): Promise<void> {
    const {table, replace = false} = this.#terms
    const earlier = entryOf(contents, table)
    if (earlier && !replace)
      throw new InputError(`Table "${table}" exists. To upload a new version of it, add --replace.`)
    if (!earlier && replace) throw new InputError(`There is no table "${table}" to replace. Leave --replace out.`)
    this.#earlier = earlier && {manifest: earlier.manifest, note: openNote(this.#owner.keyring, earlier)}
    this.#reading = await this.#reader(this.#earlier?.note)
  }

  async encrypt(key: PrivateKey, signal: AbortSignal): Promise<void> {
    const {keyring, deployment} = this.#owner
    const {table, options} = this.#reading!
    const terms = this.#settledTerms()
    const schemaKey = this.#earlier ? toBytes(this.#earlier.note.schemaKey) : randomBytes(KEY_BYTES)
    const {schema, encoded} = encodeTable(table, schemaKey)
    this.#reading = undefined

    const threads = new PaillierThreads(this.#terms.threads!)
    signal.addEventListener('abort', () => void threads.close())
    const segment = await encryptSegment(encoded, {
      engine: terms.engine,
      cells: engineOf(terms.engine).cells,
      tableId: terms.tableId,
      key,
      threads,
    }).finally(() => threads.close())

    const sealedSchema = sealSchema(schemaKey, terms, schema)
    const manifest: Manifest = keyring.sign({
      format: 'skyline/manifest',
      version: 1,
      deployment: deployment.id,
      ...terms,
      uploadedAt: new Date().toISOString(),
      keyId: key.publicKey.id,
      schema: hashOfBytes(sealedSchema),
      segments: [describe(segment)],
    })
    const ownersNote = sealNote(keyring, manifest, {
      format: 'skyline/owners-note',
      version: 1,
      schemaKey: toText(schemaKey),
      returned: schema.names,
      queryable: schema.columns.map(({name}) => name),
      options,
    })
    this.#listing = {manifest, schema: toText(sealedSchema), sealedSeed: toText(segment.sealedSeed), ownersNote}
    this.#streams = segment.streams
  }

  async send(c1: Wire): Promise<void> {
    for (const {name} of inStoreOrder(this.manifest.segments[0].streams))
      await c1.send('stream', this.#streams!.get(name)!)
    this.#streams = undefined
  }

  /** Puts it in the place of the version that it was made to follow. */
  addTo({tables, grants}: CatalogueContents): CatalogueContents {
    const current = entryOf({tables, grants}, this.#terms.table)
    if (current?.manifest.signature !== this.#earlier?.manifest.signature) {
      throw new UnavailableError(
        `Another command of the owner changed table "${this.#terms.table}" meanwhile.`,
        'owner',
      )
    }
    if (!current && tables.length >= MAX_TABLES)
      throw new InputError(`A deployment holds at most ${MAX_TABLES} tables.`)
    return {
      tables: current ? tables.with(tables.indexOf(current), this.#listing!) : [...tables, this.#listing!],
      grants,
    }
  }

  #settledTerms() {
    const was = this.#earlier?.manifest
    const {table, engine = was?.engine ?? ENGINES[0], allow = was?.modes ?? ['fssp'], minPartition} = this.#terms
    for (const mode of allow) checkOffers(engine, protocolOf(mode), `The ${mode} mode in --allow`)
    return {
      table,
      tableId: was?.tableId ?? newId(),
      tableVersion: (was?.tableVersion ?? 0) + 1,
      engine,
      modes: MODES.filter(mode => allow.includes(mode)),
      minPartition: minPartition ?? was?.minPartition ?? DEFAULT_MIN_PARTITION,
    }
  }
}

function describe({layout, sealedSeed, streams}: Segment): Manifest['segments'][0] {
  return {
    id: layout.segmentId,
    rows: layout.rows,
    widths: [...layout.widths],
    textBytes: layout.textBytes,
    sealedSeed: hashOfBytes(sealedSeed),
    streams: [...streams].map(([name, stream]) => ({name, bytes: stream.length, hash: hashOfBytes(stream)})),
  }
}
