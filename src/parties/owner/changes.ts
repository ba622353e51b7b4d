/** The owner's changes that store nothing. Each maps the contents in force to the next. */
import {fingerprintOf, haveOneName, type Card} from '../../trust/access/card.js'
import {grantsFor, type CatalogueContents} from '../../trust/access/catalogue.js'
import {isFounder, MAX_ADMITTED, roleOf} from '../../trust/access/deployment.js'
import {FORMAT} from '../../trust/access/formats.js'
import type {Grant} from '../../trust/access/grant.js'
import {InputError, RefusedError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {list, quote} from '../../base/text/wording.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {GrantSigner} from './grants/grant-signer.js'
import {expiryOf} from './grants/terms.js'
import {tableIn} from './in-force.js'

/**
 * It returns `undefined` if there is nothing to change.
 * @param serial of the list that will hold the result
 */
export type Change = (contents: CatalogueContents, serial: number) => CatalogueContents | undefined

/** The grant keeps its number, and so its running queries. It moves to the end of the list. */
export function renewing(owner: Enrolment, who: Card | string, table: string, expires: Date | undefined): Change {
  const expiresAt = expiryOf(expires)
  return (contents, serial) => {
    const grant = grantsOf(who, contents, table)[0]!
    const signer = new GrantSigner(owner, tableIn(contents, table))
    const renewed = signer.sign({...signer.termsOf(grant), expiresAt}, serial)
    return {...contents, grants: [...contents.grants.filter(other => other !== grant), renewed]}
  }
}

/** @param table none, for all of that client's grants */
export function revoking(who: Card | string, table: string | undefined): Change {
  return contents => {
    const ended = grantsOf(who, contents, table)
    return {...contents, grants: contents.grants.filter(grant => !ended.includes(grant))}
  }
}

/** A later table of the same name gets a new id, so the grants are gone for good. */
export function deleting(table: string): Change {
  return contents => {
    const entry = tableIn(contents, table)
    return {
      ...contents,
      tables: contents.tables.filter(other => other !== entry),
      grants: contents.grants.filter(({tableId}) => tableId !== entry.manifest.tableId),
    }
  }
}

/** Answers name each row's owner, so no two owners have one name. */
export function admitting({keyring, deployment}: Enrolment, owner: Card): Change {
  if (!isFounder(deployment, keyring.card)) {
    throw new RefusedError(`Only the founder, ${quote(deployment.owner.name)}, can admit an owner.`)
  }
  if (roleOf(deployment, owner.identityKey) !== 'client') {
    throw new InputError("That is the card of this deployment's founder, or of one of its servers.")
  }
  return ({admitted = [], ...contents}) => {
    const owners = [deployment.owner, ...admitted.map(admission => admission.owner)]
    if (owners.some(({identityKey}) => identityKey === owner.identityKey)) return undefined
    if (owners.some(other => haveOneName(other, owner))) {
      const remedy = `That one needs a new home, made with another ${option('name')}`
      throw new InputError(`The deployment has an owner called ${quote(owner.name)} already. ${remedy}.`)
    }
    if (admitted.length >= MAX_ADMITTED) throw new InputError(`A founder admits at most ${MAX_ADMITTED} owners.`)
    const admission = keyring.sign({format: 'skyline/admission', version: FORMAT, deployment: deployment.id, owner})
    return {...contents, admitted: [...admitted, admission]}
  }
}

/** @param who a card, a fingerprint, or the name on a card */
function grantsOf(who: Card | string, contents: CatalogueContents, table: string | undefined): Grant[] {
  const grants = table === undefined ? contents.grants : grantsFor(contents, tableIn(contents, table))
  const typed = typeof who === 'string' ? who : fingerprintOf(who.identityKey)
  const bare = (fingerprint: string) => fingerprint.replace(/[\s:-]/g, '').toLowerCase()
  // A client chooses its own name, so a name never outranks a fingerprint.
  const byKey = grants.filter(({client}) => bare(fingerprintOf(client.identityKey)) === bare(typed))
  const keys = new Set((byKey.length > 0 ? byKey : grants.filter(({client}) => client.name === who)).map(keyOf))
  if (keys.size === 0) {
    throw new InputError(`No client ${quote(typed)} has a grant${table === undefined ? '' : ` for table "${table}"`}.`)
  }
  if (keys.size > 1) {
    const fingerprints = list([...keys].map(fingerprintOf))
    throw new InputError(`Several clients are called ${quote(typed)}. Name one by its fingerprint: ${fingerprints}.`)
  }
  return grants.filter(grant => keys.has(keyOf(grant)))
}

const keyOf = ({client}: Grant) => client.identityKey
