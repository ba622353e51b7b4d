/**
 * One version of a table on its way to C1's store. Whatever has changed, it gets a fresh seed, shuffle and keys, so the
 * servers cannot tell which rows it shares with the last.
 */
import {randomBytes} from 'node:crypto'
import {hashOfBytes, toText} from '../../../base/document.js'
import {InputError} from '../../../base/errors.js'
import {PrivateKey} from '../../../mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../../mpc/crypto/paillier/threads.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {engineOf} from '../../../search/engines/registry.js'
import {RowTagger} from '../../../search/stored/row-tags.js'
import {encryptSegment, STREAMS, type OutgoingStream} from '../../../search/stored/segment.js'
import {sealTo} from '../../../trust/access/box.js'
import {entryOf, MAX_TABLES, streamSetsOf} from '../../../trust/access/catalogue.js'
import type {CatalogueContents, CatalogueEntry, SeedKeyEntry} from '../../../trust/access/catalogue.js'
import type {Admission} from '../../../trust/access/deployment.js'
import {FORMAT} from '../../../trust/access/formats.js'
import {markOf} from '../../../trust/access/joint-table.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {sealSchema} from '../../../trust/access/sealed-schema.js'
import {sealSecrets} from '../../../trust/access/seed-key.js'
import {StorageKey} from '../../../trust/access/storage-key.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {GrantSigner} from '../grants/grant-signer.js'
import {encryptView} from '../grants/views.js'
import {changedMeanwhile} from '../in-force.js'
import type {Delivery} from '../messages.js'
import type {EncodedVersion} from './draft.js'
import {labelsOf} from './labels.js'
import {sealNote} from './note.js'
import {KEY_MAC_BYTES} from './row-keys.js'

export interface Encrypted {
  readonly delivery: Delivery
  readonly streams: ReadonlyMap<string, OutgoingStream>
}

interface Means {
  readonly seedKey: SeedKeyEntry
  readonly admission: Admission | undefined
  readonly threads: number
  readonly signal: AbortSignal
}

export async function encryptVersion(
  {keyring, deployment}: Enrolment,
  {change, earlier, terms, joint, numbers, keyMacs, note, plain, views}: EncodedVersion,
  {seedKey, admission, signal, ...means}: Means,
): Promise<Encrypted & {entry: CatalogueEntry}> {
  const viewKey = randomBytes(KEY_BYTES)
  const storageSecret = randomBytes(KEY_BYTES)
  const noteKey = randomBytes(KEY_BYTES)
  const cells = engineOf(terms.engine).ciphertexts
  const paillier = cells && (await PrivateKey.generate(deployment.paillier.bits))
  const threads = new PaillierThreads(means.threads)
  signal.addEventListener('abort', () => void threads.close())
  const {layout, seed, writer, ...segment} = await encryptSegment(plain.encoded, {
    ...terms,
    ...{cells, key: paillier, threads},
    numbers: note.omits ? labelsOf(note.labelKey, numbers) : numbers,
    tagger: new RowTagger(viewKey),
    isPart: joint !== undefined,
  }).finally(() => threads.close())
  const streams = new Map(segment.streams)
  if (keyMacs) streams.set(STREAMS.keyMacs, await writer.fields(STREAMS.keyMacs, keyMacs, KEY_MAC_BYTES))

  const storageKey = new StorageKey(storageSecret)
  const tableVersion = (earlier?.manifest.tableVersion ?? 0) + 1
  const sealedSchema = sealSchema(viewKey, {...terms, tableVersion}, plain.schema)
  const sealedSeed = sealSecrets(seedKey.publicKey, {seed, paillier})
  const manifest: Manifest = keyring.sign({
    format: 'skyline/manifest',
    version: FORMAT,
    deployment: deployment.id,
    admission,
    joint: joint && markOf(deployment, joint.document),
    ...terms,
    tableVersion,
    uploadedAt: new Date().toISOString(),
    keyId: seedKey.keyId,
    publicKey: paillier && toText(paillier.publicKey.toBytes()),
    schema: hashOfBytes(sealedSchema),
    segments: [
      {
        id: layout.segmentId,
        rows: layout.rows,
        widths: [...layout.widths],
        textBytes: layout.textBytes,
        indexed: layout.indexed,
        sealedSeed: hashOfBytes(sealedSeed),
        streams: [...streams].map(([name, stream]) => storageKey.recordOf(name, stream)),
      },
    ],
  })

  const viewEntries = []
  for (const [id, view] of views) {
    const made = await encryptView({manifest, noteKey, storageKey, writer, plain, numbers, ...note}, id, view)
    viewEntries.push(made.entry)
    for (const [name, stream] of made.streams) streams.set(name, stream)
  }
  const entry = {
    manifest,
    change,
    joint: joint?.document,
    schema: toText(sealedSchema),
    sealedSeed: toText(sealedSeed),
    storageKey: toText(sealTo(deployment.c1.sealingKey, storageSecret)),
    noteKey: keyring.sealAt(keyring.epoch, noteKey),
    ownersNote: sealNote(noteKey, manifest, {
      format: 'skyline/owners-note',
      version: FORMAT,
      seed: toText(seed),
      schemaKey: toText(plain.schemaKey),
      viewKey: toText(viewKey),
      storageKey: toText(storageSecret),
      returned: plain.schema.names,
      queryable: plain.schema.columns.map(({name}) => name),
      ...note,
    }),
    views: viewEntries,
  }
  return {entry, delivery: {storageKey: entry.storageKey, sets: streamSetsOf(entry)}, streams}
}

interface Succession extends Pick<EncodedVersion, 'earlier' | 'dropped'> {
  readonly entry: CatalogueEntry
  /** The seed key that it is under, if no catalogue has that yet. */
  readonly freshKey: SeedKeyEntry | undefined
}

/** Puts a version in the place of the one that it was made to follow, and signs that one's grants for it. */
export function addingVersion(owner: Enrolment, {entry, earlier, dropped, freshKey}: Succession) {
  const {table, tableId, keyId} = entry.manifest
  return (contents: CatalogueContents, serial: number): CatalogueContents => {
    const [{tables}, current] = [contents, entryOf(contents, table)]
    const seedKeys = [...(contents.seedKeys ?? []), ...(freshKey ? [freshKey] : [])]
    if (current?.manifest.signature !== earlier?.manifest.signature || !seedKeys.some(key => key.keyId === keyId)) {
      throw changedMeanwhile(table)
    }
    if (!current && tables.length >= MAX_TABLES) throw new InputError(`An owner has at most ${MAX_TABLES} tables.`)

    const signer = new GrantSigner(owner, entry)
    const grants = contents.grants.flatMap(grant => {
      const {view} = grant
      if (grant.tableId !== tableId) return grant
      if (dropped.has(grant.number)) return []
      if (view && !entry.views!.some(({id}) => id === view.id)) throw changedMeanwhile(table)
      return signer.sign(signer.termsOf(grant), serial)
    })
    return {
      ...contents,
      seedKeys,
      grants,
      tables: current ? tables.with(tables.indexOf(current), entry) : [...tables, entry],
    }
  }
}
