/** What C1 checks of an owner's next catalogue, so that no owner can take another's place. */
import {hashOf} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {quote} from '../../base/text/wording.js'
import {haveOneName, type Card} from './card.js'
import {entryOf, isAuthentic, serialOf, type Catalogue, type CatalogueEntry} from './catalogue.js'
import {issuerOf, ownerOf, type Deployment} from './deployment.js'
import {markOf, memberOf} from './joint-table.js'
import {grantorOf} from './parts.js'

export interface OwnersCatalogue {
  readonly owner: Card
  readonly catalogue: Catalogue
}

/** @param inForce the catalogues of all owners */
export function checkSuccessor(
  deployment: Deployment,
  inForce: readonly OwnersCatalogue[],
  ownerKey: string,
  next: Catalogue,
): void {
  const previous = inForce.find(({owner}) => owner.identityKey === ownerKey)?.catalogue
  const own = ownerOf(deployment, next.list)
  const isOwn =
    own.identityKey === ownerKey &&
    next.tables
      .map(({manifest}) => manifest)
      .every(document => ownerOf(deployment, document).signature === own.signature) &&
    next.grants.every(grant => grantorOf(deployment, grant) === ownerKey)
  if (!isOwn || !isAuthentic(deployment, next) || serialOf(next) <= serialOf(previous)) {
    throw new InputError("That catalogue is not the owner's, or is no newer than the one that C1 holds.")
  }
  const others = inForce.filter(({owner}) => owner.identityKey !== ownerKey)
  if (others.some(({owner}) => haveOneName(owner, own)))
    throw new InputError(`Another owner is called ${quote(own.name)}.`)
  for (const entry of next.tables) {
    const {table, joint} = entry.manifest
    if (joint && !isOfMember(deployment, entry, ownerKey)) {
      throw new InputError(`This owner is no member of the joint table ${quote(table)}.`)
    }
    const namesakes = others.flatMap(({catalogue}) => entryOf(catalogue, table) ?? [])
    if (namesakes.some(({manifest}) => !joint || manifest.joint?.id !== joint.id)) {
      throw new InputError(`Another owner has a table ${quote(table)}. Choose another name.`)
    }
  }
}

function isOfMember(deployment: Deployment, {manifest, joint}: CatalogueEntry, ownerKey: string): boolean {
  if (joint?.table !== manifest.table || !issuerOf(deployment, joint) || !memberOf(joint, ownerKey)) return false
  return manifest.engine === 'shares' && hashOf(markOf(deployment, joint)) === hashOf(manifest.joint!)
}
