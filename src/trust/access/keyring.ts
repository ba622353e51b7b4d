/** The secrets that a party makes for itself and never shows to another. */
import {
  createHmac,
  createPrivateKey,
  generateKeyPairSync,
  hkdfSync,
  randomBytes,
  sign,
  type KeyObject,
} from 'node:crypto'
import {z} from 'zod'
import {Identity} from '../../net/channel/identity.js'
import {makeBrokerKey} from '../../net/transport/nkey.js'
import {cardShape, type Card, type Role} from './card.js'
import {blob, bytes, canonical, count, toBytes, toText} from '../../base/document.js'
import {FORMAT, versioned} from './formats.js'
import {openWith, publicTextOf} from './box.js'
import {refuseFips} from '../../base/fips.js'
import {KEY_BYTES, SealingKey} from '../../mpc/crypto/sealing-key.js'

export const secretsShape = versioned(
  'skyline/secrets',
  {
    card: cardShape,
    identityKey: z.string(),
    sealingKey: z.string(),
    brokerSeed: z.string(),
    /** Behind every key with which this party, or a copy of it, seals something for itself. */
    ownKey: bytes(KEY_BYTES),
  },
  {},
  {
    /** How often `ownKey` has been hashed. */
    epoch: count,
  },
)
export type Secrets = z.infer<typeof secretsShape>

/**
 * An owner's `ownKey` is a ratchet: each catalogue is sealed under its next hash. So a back-up of the home opens every
 * later catalogue, and today's home opens no earlier one.
 */
export const ratchetedShape = z.strictObject({epoch: count, sealed: blob(512)})
export type Ratcheted = z.infer<typeof ratchetedShape>

/** These secrets at a later epoch, from which there is no way back. */
export function advanced(secrets: Secrets, epoch: number): Secrets {
  let key = toBytes(secrets.ownKey)
  for (let at = secrets.epoch ?? 0; at < epoch; at++) key = createHmac('sha256', key).update('skyline/epoch').digest()
  return {...secrets, version: FORMAT, ownKey: toText(key), epoch}
}

export function makeSecrets(role: Role, name: string): Secrets {
  refuseFips()
  const identity = Identity.generate()
  const {privateKey: sealingKey} = generateKeyPairSync('x25519')
  const brokerUser = makeBrokerKey()
  const card = signWith(createPrivateKey(identity.toPem()), {
    format: 'skyline/card',
    version: 1,
    role,
    name,
    identityKey: identity.publicKey,
    sealingKey: publicTextOf(sealingKey),
    brokerKey: brokerUser.publicKey,
  })
  return {
    format: 'skyline/secrets',
    version: 1,
    card,
    identityKey: identity.toPem(),
    sealingKey: sealingKey.export({type: 'pkcs8', format: 'pem'}).toString(),
    brokerSeed: brokerUser.seed,
    ownKey: toText(randomBytes(KEY_BYTES)),
  }
}

export class Keyring {
  readonly card: Card
  readonly identity: Identity
  readonly #signingKey: KeyObject
  readonly #sealingKey: KeyObject
  readonly #secrets: Secrets
  readonly #epochs = new Map<number, SealingKey>()

  constructor(secrets: Secrets) {
    this.card = secrets.card
    this.identity = Identity.fromPem(secrets.identityKey)
    this.#signingKey = createPrivateKey(secrets.identityKey)
    this.#sealingKey = createPrivateKey(secrets.sealingKey)
    this.#secrets = secrets
  }

  get epoch(): number {
    return this.#secrets.epoch ?? 0
  }

  get brokerSeed(): string {
    return this.#secrets.brokerSeed
  }

  sign<const Body extends {format: string}>(body: Body): Body & {signature: string} {
    return signWith(this.#signingKey, body)
  }

  /** Opens what was sealed to this party's card. */
  open(sealed: Uint8Array): Uint8Array | undefined {
    return openWith(this.#sealingKey, sealed)
  }

  /** A key that only this party and copies of its home hold. */
  derive(purpose: string): Uint8Array {
    return derive(this.#secrets, purpose)
  }

  ownKey(purpose: string, ...context: string[]): SealingKey {
    return new SealingKey(this.derive(purpose), ...context)
  }

  sealAt(epoch: number, plain: Uint8Array): Ratcheted {
    return {epoch, sealed: toText(this.#keyAt(epoch)!.seal(plain))}
  }

  /** `undefined` also if it was sealed at an epoch that has passed. */
  openAt({epoch, sealed}: Ratcheted): Uint8Array | undefined {
    return this.#keyAt(epoch)?.open(toBytes(sealed))
  }

  #keyAt(epoch: number): SealingKey | undefined {
    if (epoch < this.epoch) return undefined
    const key = this.#epochs.get(epoch) ?? new SealingKey(derive(advanced(this.#secrets, epoch), 'catalogue'))
    this.#epochs.set(epoch, key)
    return key
  }
}

const derive = ({ownKey}: Secrets, purpose: string) =>
  new Uint8Array(hkdfSync('sha256', toBytes(ownKey), '', `skyline/own/${purpose}`, KEY_BYTES))

/** The channel signs with the same key, but never a text that starts with `{`: see RFC 8446, section 4.4.3. */
function signWith<const Body extends object>(key: KeyObject, body: Body): Body & {signature: string} {
  return {...body, signature: toText(sign(null, canonical(body), key))}
}
