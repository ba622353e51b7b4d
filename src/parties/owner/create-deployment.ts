/** The founder's first step: the deployment, which names it, both servers and their broker. */
import type {Card} from '../../trust/access/card.js'
import {deploymentShape, isFounder, SAFE_KEY_BITS, type Deployment} from '../../trust/access/deployment.js'
import {FORMAT} from '../../trust/access/formats.js'
import {hashOf, newId} from '../../base/document.js'
import {KEY_BITS} from '../../mpc/crypto/paillier/public-key.js'
import {InputError} from '../../base/errors.js'
import type {Options} from '../../base/options/declare.js'
import {option} from '../../base/text/option-names.js'
import {brokerServers} from '../../net/transport/broker-url.js'
import {keyringOf, makeIdentity} from '../../trust/homes/enrolment.js'
import {FILES, load, save, type Home} from '../../trust/homes/home.js'
import type {KEY} from './options.js'

export type KeyOptions = Options<typeof KEY>

export function keyBitsOf({keyBits = SAFE_KEY_BITS, allowWeakKey = false}: KeyOptions): number {
  if (!Number.isInteger(keyBits) || keyBits < KEY_BITS.least || keyBits > KEY_BITS.most) {
    throw new InputError(`${option('keyBits')} must be a whole number from ${KEY_BITS.least} to ${KEY_BITS.most}.`)
  }
  if (keyBits < SAFE_KEY_BITS && !allowWeakKey) {
    throw new InputError(
      `A key under ${SAFE_KEY_BITS} bits is not safe. To use one anyway, add ${option('allowWeakKey')}.`,
    )
  }
  return keyBits
}

/** A home that has a deployment keeps it: only the broker can change. */
export async function createDeployment(
  home: Home,
  {c1, c2, broker, name}: {c1: Card; c2: Card; broker: string | undefined; name?: string | undefined},
  options: KeyOptions,
): Promise<Deployment> {
  const keyBits = keyBitsOf(options)
  if (broker !== undefined) brokerServers(broker)
  const earlier = await load(home, FILES.deployment, deploymentShape)
  const taken = (what: string) =>
    new InputError(`${home.pathOf()} already has ${what}. Choose another ${option('home')}.`)
  if (earlier && hashOf([earlier.c1, earlier.c2]) !== hashOf([c1, c2])) throw taken('a deployment, with other servers')
  if (earlier && options.keyBits !== undefined && keyBits !== earlier.paillier.bits) {
    throw taken(`a deployment, with keys of ${earlier.paillier.bits} bits`)
  }
  const owner = await makeIdentity(home, 'owner', name)
  if (earlier && !isFounder(earlier, owner)) throw taken("joined another owner's deployment")
  const deployment = (await keyringOf(home, 'owner')).sign({
    format: 'skyline/deployment',
    version: earlier?.version ?? FORMAT,
    id: earlier?.id ?? newId(),
    broker,
    revision: earlier && earlier.broker !== broker ? (earlier.revision ?? 0) + 1 : earlier?.revision,
    owner,
    c1,
    c2,
    paillier: earlier?.paillier ?? {bits: keyBits},
  })
  await save(home, FILES.deployment, deployment)
  return deployment
}
