/** A client pins each owner's key under its name when it first meets it, so that not even the founder can put another there. */
import {z} from 'zod'
import {bytes} from '../../base/document.js'
import {RefusedError} from '../../base/errors.js'
import {quote} from '../../base/text/wording.js'
import {fingerprintOf, haveOneName, type Card} from '../access/card.js'
import {isFounder} from '../access/deployment.js'
import {FORMAT} from '../access/formats.js'
import type {Enrolment} from './enrolment.js'
import {FILES, load, save} from './home.js'

const pinsShape = z.strictObject({
  format: z.literal('skyline/pinned-owners'),
  version: z.literal(FORMAT),
  owners: z.array(z.strictObject({name: z.string(), identityKey: bytes(32)})),
})

/** Resolves with a notice for each owner that is new. The founder is pinned with the deployment. */
export async function pinOwners({home, deployment}: Enrolment, owners: readonly Card[]): Promise<string[]> {
  const others = owners.filter(owner => !isFounder(deployment, owner))
  if (others.length === 0) return []
  const pins = (await load(home, FILES.pinnedOwners, pinsShape))?.owners ?? []
  const notices = []
  for (const {name, identityKey} of others) {
    const pinned = [deployment.owner, ...pins].find(other => haveOneName(other, {name}))
    if (pinned?.identityKey === identityKey) continue
    if (pinned) {
      throw new RefusedError(
        `The owner ${quote(name)} is now ${fingerprintOf(identityKey)}, but this client has pinned ` +
          `${fingerprintOf(pinned.identityKey)}. If that owner confirms the new one, remove its entry from ` +
          `${home.pathOf(FILES.pinnedOwners)}.`,
      )
    }
    pins.push({name, identityKey})
    notices.push(
      `Pinned the owner ${quote(name)} as ${fingerprintOf(identityKey)}. Confirm this fingerprint with them.`,
    )
  }
  if (notices.length > 0)
    await save(home, FILES.pinnedOwners, {format: 'skyline/pinned-owners', version: FORMAT, owners: pins})
  return notices
}
