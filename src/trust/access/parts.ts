/** What the client and each server check for themselves of the parts that a query names. */
import {UnavailableError} from '../../base/errors.js'
import {list} from '../../base/text/wording.js'
import {haveOneName, type Card} from './card.js'
import {isIssuedBy, issuerOf, ownerOf, type Deployment} from './deployment.js'
import {noAccess, type Grant} from './grant.js'
import type {Manifest} from './manifest.js'

export interface SignedPart {
  readonly manifest: Manifest
  readonly grant: Grant
}

/** The identity key of the owner that a grant claims to be from. */
export const grantorOf = (deployment: Deployment, {owner}: Grant): string => owner ?? deployment.owner.identityKey

/** The owner that signed both the manifest and a grant for it. No owner can grant another's part. */
export function issuerOfPart(deployment: Deployment, {manifest, grant}: SignedPart): Card | undefined {
  const owner = issuerOf(deployment, manifest)
  const isFor = grant.tableId === manifest.tableId && grantorOf(deployment, grant) === owner?.identityKey
  return isFor && isIssuedBy(deployment, grant, owner) ? owner : undefined
}

/** Throws unless these are one table, or parts of one joint table by different owners and under the same columns. */
export function checkSameTable(deployment: Deployment, manifests: readonly Manifest[]): void {
  if (manifests.length === 1) return
  const owners = manifests.map(manifest => ownerOf(deployment, manifest))
  const isTwice = (owner: Card, at: number) =>
    owners.slice(0, at).some(other => other.identityKey === owner.identityKey || haveOneName(other, owner))
  const marks = manifests.flatMap(({joint}) => joint ?? [])
  if (owners.some(isTwice) || marks.length !== manifests.length) throw noAccess()
  if (new Set(marks.map(({id}) => id)).size !== 1) throw noAccess()
  const newest = Math.max(...marks.map(({revision}) => revision))
  const behind = manifests.filter(({joint}) => joint!.revision < newest).map(one => ownerOf(deployment, one).name)
  if (behind.length === 0) return
  throw new UnavailableError(
    `The joint table's columns have changed, and the part of ${list(behind)} is still under the earlier ones. Any ` +
      'command of that owner, such as "skyline owner list", brings it up to date.',
    'owner',
  )
}
