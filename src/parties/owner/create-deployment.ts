/** The owner's first step: the Paillier key pair, and the deployment that names it and both servers. */
import type {Card} from '../../trust/access/card.js'
import {deploymentShape, SAFE_KEY_BITS, type Deployment} from '../../trust/access/deployment.js'
import {hashOf, newId, toText} from '../../base/document.js'
import {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {KEY_BITS} from '../../mpc/crypto/paillier/public-key.js'
import {InputError} from '../../base/errors.js'
import {brokerServers} from '../../net/transport/broker-url.js'
import {keyringOf, makeIdentity} from '../../trust/homes/enrolment.js'
import {FILES, load, save, type Home} from '../../trust/homes/home.js'
import {savePrivateKeys} from '../../trust/homes/paillier-key.js'

export interface KeyOptions {
  /** The length of the Paillier modulus. Default: 2048. */
  keyBits?: number | undefined
  /** Allows a key under 2048 bits, which is fit only for experiments. */
  allowWeakKey?: boolean | undefined
}

export function keyBitsOf({keyBits = SAFE_KEY_BITS, allowWeakKey = false}: KeyOptions): number {
  if (!Number.isInteger(keyBits) || keyBits < KEY_BITS.least || keyBits > KEY_BITS.most) {
    throw new InputError(`--key-bits must be a whole number from ${KEY_BITS.least} to ${KEY_BITS.most}.`)
  }
  if (keyBits < SAFE_KEY_BITS && !allowWeakKey) {
    throw new InputError(`A key under ${SAFE_KEY_BITS} bits is not safe. To use one anyway, add --allow-weak-key.`)
  }
  return keyBits
}

/** A home that has a deployment keeps its keys, on which the stored tables depend: only the broker can change. */
export async function createDeployment(
  home: Home,
  {c1, c2, broker}: {c1: Card; c2: Card; broker: string | undefined},
  options: KeyOptions,
): Promise<Deployment> {
  const keyBits = keyBitsOf(options)
  if (broker !== undefined) brokerServers(broker)
  const earlier = await load(home, FILES.deployment, deploymentShape)
  if (earlier && hashOf([earlier.c1, earlier.c2]) !== hashOf([c1, c2])) {
    throw new InputError(`${home.pathOf()} already has a deployment, with other servers. Choose another --home.`)
  }
  if (earlier && options.keyBits !== undefined && keyBits !== earlier.paillier.bits) {
    throw new InputError(`${home.pathOf()} already has a key, of ${earlier.paillier.bits} bits. Choose another --home.`)
  }
  const owner = await makeIdentity(home, 'owner')
  const deployment = (await keyringOf(home, 'owner')).sign({
    format: 'skyline/deployment',
    version: 1,
    id: earlier?.id ?? newId(),
    broker,
    revision: earlier && earlier.broker !== broker ? (earlier.revision ?? 0) + 1 : earlier?.revision,
    owner,
    c1,
    c2,
    paillier: earlier?.paillier ?? (await keep(home, await PrivateKey.generate(keyBits))),
  })
  await save(home, FILES.deployment, deployment)
  return deployment
}

async function keep(home: Home, key: PrivateKey): Promise<Deployment['paillier']> {
  await savePrivateKeys(home, [key])
  const {publicKey} = key
  return {keyId: publicKey.id, bits: publicKey.bits, publicKey: toText(publicKey.toBytes())}
}
