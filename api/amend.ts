/** Runs one change of the owner's through its machine. */
import {ownerMachine} from '../machines/owner.js'
import type {Catalogue} from '../src/access/catalogue.js'
import {Amendment} from '../src/parties/owner/amendment.js'
import type {Change} from '../src/parties/owner/changes.js'
import type {Upload} from '../src/parties/owner/upload.js'
import {perform, type CallOptions} from './perform.js'
import {visit, type Seat} from './seat.js'

/** Resolves with the catalogue that is then in force, once C1 has it on disk. */
export function amend(
  seat: Seat,
  change: Upload | Change | undefined,
  options: CallOptions,
): Promise<Catalogue | undefined> {
  return visit(seat, async owner => {
    const amendment = new Amendment(owner, change)
    try {
      await perform(seat, ownerMachine, {amendment}, options).ended
      return amendment.catalogue
    } finally {
      await amendment.hangUp()
    }
  })
}
