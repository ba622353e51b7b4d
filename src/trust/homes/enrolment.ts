/** How a party comes to be: it makes an identity in its home, and then pins a deployment there. */
import {fingerprintOf, NAME_RULE, nameShape, type Card, type Role} from '../access/card.js'
import {catalogueShape, isAuthentic, type Catalogue} from '../access/catalogue.js'
import {deploymentShape, SAFE_KEY_BITS, type Deployment} from '../access/deployment.js'
import {hashOf} from '../../base/document.js'
import {Keyring, makeSecrets, secretsShape} from '../access/keyring.js'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {markAsMigrated} from './format-1-keys.js'
import {FILES, load, save, type Home} from './home.js'

/** A party that can take part: its secrets, and the deployment that it trusts. */
export interface Enrolment {
  readonly home: Home
  readonly keyring: Keyring
  readonly deployment: Deployment
}

/** Never replaces an identity, whose loss cannot be undone: a home that has one keeps it. */
export async function makeIdentity(home: Home, role: Role, name?: string): Promise<Card> {
  if (name !== undefined && !nameShape.safeParse(name).success)
    throw new InputError(`${option('name')} must be ${NAME_RULE}.`)
  if (!(await home.read(FILES.secrets))) {
    await save(home, FILES.secrets, makeSecrets(role, name ?? role))
    if (role === 'c1') await markAsMigrated(home)
  }
  const {card} = await keyringOf(home, role)
  if (name !== undefined && name !== card.name) {
    throw new InputError(
      `${home.pathOf()} already holds the identity of "${card.name}". Choose another ${option('home')}.`,
    )
  }
  await save(home, FILES.card, card)
  return card
}

/**
 * Another file from the same owner replaces the pinned one, as when the broker moves, but not even the founder can
 * change the servers. Resolves with any warnings.
 */
export async function pinDeployment(home: Home, role: Role, deployment: Deployment): Promise<string[]> {
  const {card} = await keyringOf(home, role)
  if ((role === 'c1' || role === 'c2') && hashOf(deployment[role]) !== hashOf(card)) {
    const [named, own] = [deployment[role], card].map(({identityKey}) => fingerprintOf(identityKey))
    throw new InputError(`That deployment's ${role} is ${named!}, but ${home.pathOf()} belongs to ${own!}.`)
  }
  const pinned = await load(home, FILES.deployment, deploymentShape)
  if (pinned && (pinned.id !== deployment.id || pinned.owner.identityKey !== deployment.owner.identityKey)) {
    throw new InputError(
      `${home.pathOf()} has already joined the deployment of the owner ${fingerprintOf(pinned.owner.identityKey)}. ` +
        `Each deployment needs a ${option('home')} of its own.`,
    )
  }
  if (pinned && hashOf([pinned.c1, pinned.c2]) !== hashOf([deployment.c1, deployment.c2])) {
    throw new InputError(`That deployment names other servers than those that ${home.pathOf()} has pinned.`)
  }
  if (pinned && hashOf(pinned) !== hashOf(deployment) && (deployment.revision ?? 0) <= (pinned.revision ?? 0)) {
    throw new InputError(
      `That deployment file is no newer than the pinned one, and its broker is ${deployment.broker ?? 'none'}, not ` +
        `${pinned.broker ?? 'none'}. If the owner says that it is current, delete ${home.pathOf(FILES.deployment)} first.`,
    )
  }
  await save(home, FILES.deployment, deployment)
  const {bits} = deployment.paillier
  return bits < SAFE_KEY_BITS
    ? [`This deployment has weak Paillier keys, of ${bits} bits, which are fit only for experiments.`]
    : []
}

export async function keyringOf(home: Home, role: Role): Promise<Keyring> {
  const secrets = await load(home, FILES.secrets, secretsShape)
  if (!secrets) throw new InputError(`${home.pathOf()} holds no identity. Run "skyline ${role} init" first.`)
  if (secrets.card.role !== role) {
    throw new InputError(
      `${home.pathOf()} is the home of the role ${secrets.card.role}, not ${role}. Choose another ${option('home')}.`,
    )
  }
  try {
    return new Keyring(secrets)
  } catch {
    throw new InputError(`${home.pathOf(FILES.secrets)} is damaged.`)
  }
}

export async function enrolmentOf(home: Home, role: Role): Promise<Enrolment> {
  const keyring = await keyringOf(home, role)
  const deployment = await load(home, FILES.deployment, deploymentShape)
  if (deployment) return {home, keyring, deployment}
  const command = `${role} join FILE${role === 'owner' ? '" or "skyline owner init' : ''}`
  throw new InputError(`${home.pathOf()} belongs to no deployment yet. Run "skyline ${command}" first.`)
}

/** The newest catalogue that an owner has on its disk, or at C1 the founder's. */
export async function loadCatalogue({home, deployment}: Enrolment): Promise<Catalogue | undefined> {
  const catalogue = await load(home, FILES.catalogue, catalogueShape)
  if (!catalogue || isAuthentic(deployment, catalogue)) return catalogue
  throw new InputError(`${home.pathOf(FILES.catalogue)} is not as the owner signed it.`)
}
