/** Runs one change of the owner's through its machine. */
import {ownerMachine} from '../../machines/parties/owner.js'
import type {Catalogue} from '../../src/access/catalogue.js'
import {CatalogueUpdate} from '../../src/parties/owner/catalogue-update.js'
import type {Change} from '../../src/parties/owner/changes.js'
import type {Upload} from '../../src/parties/owner/upload.js'
import {runMachine, type CallOptions} from './run-machine.js'
import {withEndpoint, type PartyConfig} from './party-config.js'

/** Resolves with the catalogue that is then in force, once C1 has it on disk. */
export function updateCatalogue(
  config: PartyConfig,
  change: Upload | Change | undefined,
  options: CallOptions,
): Promise<Catalogue | undefined> {
  return withEndpoint(config, async owner => {
    const update = new CatalogueUpdate(owner, change)
    try {
      await runMachine(config, ownerMachine, {update}, options).ended
      return update.catalogue
    } finally {
      await update.hangUp()
    }
  })
}
