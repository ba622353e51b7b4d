/** Runs the owner's changes through its machine. */
import {ownerMachine} from '../../machines/parties/owner.js'
import {isOfFormat1, type Catalogue} from '../../src/trust/access/catalogue.js'
import {PrivateKey} from '../../src/mpc/crypto/paillier/private-key.js'
import {SkylineError} from '../../src/base/errors.js'
import {CatalogueUpdate} from '../../src/parties/owner/catalogue-update.js'
import type {Change} from '../../src/parties/owner/changes.js'
import {enrolmentOf} from '../../src/trust/homes/enrolment.js'
import {rotating} from '../../src/parties/owner/private-keys.js'
import {Revision} from '../../src/parties/owner/versions/revision.js'
import type {StreamChange} from '../../src/parties/owner/versions/stream-change.js'
import {runMachine} from './run-machine.js'
import {withEndpoint, type PartyConfig} from './party-config.js'
import type {Options} from '../../src/base/options/declare.js'
import type {CHANGE} from '../owner-options.js'

export type ChangeOptions = Options<typeof CHANGE>

/** Resolves with the catalogue that is then in force, once C1 has it on disk. */
export function updateCatalogue(
  config: PartyConfig,
  change: StreamChange | Change | undefined,
  options: ChangeOptions,
): Promise<Catalogue | undefined> {
  return withEndpoint(config, async owner => {
    const update = new CatalogueUpdate(owner, change, warning => options.onNotice?.(warning))
    try {
      await runMachine(config, ownerMachine, {update}, options).ended
      return update.catalogue
    } finally {
      await update.hangUp()
    }
  })
}

/** Makes a change, and then migrates the tables of format 1. One that cannot be migrated now is only warned of. */
export async function changeAndMigrate(
  config: PartyConfig,
  change: StreamChange | Change,
  given: ChangeOptions,
): Promise<Catalogue> {
  const options = withoutRepeats(given)
  let catalogue = (await updateCatalogue(config, change, options))!
  for (const {manifest} of catalogue.tables.filter(isOfFormat1)) {
    try {
      catalogue = await migrate(config, manifest.table, options)
    } catch (error) {
      if (!(error instanceof SkylineError)) throw error
      options.onNotice?.(
        `Warning: the change is in force, but table "${manifest.table}" is still stored in format 1, in which C2 can ` +
          `test guesses about it. ${error.message} The owner's next change tries again.`,
      )
    }
  }
  return catalogue
}

export async function migrate(config: PartyConfig, table: string, options: ChangeOptions): Promise<Catalogue> {
  const revision = new Revision(await enrolmentOf(config.home, 'owner'), table, {type: 'refresh'}, options)
  const catalogue = await updateCatalogue(config, revision, options)
  options.onNotice?.(migrated(table))
  return catalogue!
}

/** Puts a new Paillier key in force, and then moves each table to it, in a change of its own. */
export async function rotateKeys(config: PartyConfig, given: ChangeOptions): Promise<Catalogue> {
  const [owner, options] = [await enrolmentOf(config.home, 'owner'), withoutRepeats(given)]
  const key = await PrivateKey.generate(owner.deployment.paillier.bits)
  let catalogue = (await updateCatalogue(config, rotating(owner, key), options))!
  let failure: SkylineError | undefined
  for (const entry of catalogue.tables) {
    const {table} = entry.manifest
    try {
      catalogue = (await updateCatalogue(config, new Revision(owner, table, {type: 'rekey'}, options), options))!
      if (isOfFormat1(entry)) options.onNotice?.(migrated(table))
    } catch (error) {
      // One damaged table must not keep the others under the old key, but a party that is down stops them all.
      if (!(error instanceof SkylineError) || error.code === 'UNREACHABLE') throw error
      options.onNotice?.(`Warning: table "${table}" is still under its old keys. ${error.message}`)
      failure ??= error
    }
  }
  if (failure) throw failure
  return catalogue
}

const migrated = (table: string) =>
  `Migrated table "${table}" from format 1: it is shuffled and encrypted afresh. Its grants carry over.`

/** A command of several changes gives each warning once. */
function withoutRepeats(options: ChangeOptions): ChangeOptions {
  const given = new Set<string>()
  const onNotice = (notice: string) => {
    if (given.size < given.add(notice).size) options.onNotice?.(notice)
  }
  return {...options, onNotice}
}
