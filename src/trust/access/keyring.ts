/** The secrets that a party makes for itself and never shows to another. */
import {createPrivateKey, generateKeyPairSync, hkdfSync, randomBytes, sign, type KeyObject} from 'node:crypto'
import {z} from 'zod'
import {Identity} from '../../net/channel/identity.js'
import {makeBrokerKey} from '../../net/transport/nkey.js'
import {cardShape, type Card, type Role} from './card.js'
import {bytes, canonical, document, toBytes, toText} from '../../base/document.js'
import {openWith, publicTextOf} from './box.js'
import {refuseFips} from '../../base/fips.js'
import {KEY_BYTES, SealingKey} from '../../mpc/crypto/sealing-key.js'

export const secretsShape = document('skyline/secrets', {
  card: cardShape,
  identityKey: z.string(),
  sealingKey: z.string(),
  brokerSeed: z.string(),
  /** Behind every key with which this party, or a copy of it, seals something for itself. */
  ownKey: bytes(KEY_BYTES),
})
export type Secrets = z.infer<typeof secretsShape>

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

  constructor(secrets: Secrets) {
    this.card = secrets.card
    this.identity = Identity.fromPem(secrets.identityKey)
    this.#signingKey = createPrivateKey(secrets.identityKey)
    this.#sealingKey = createPrivateKey(secrets.sealingKey)
    this.#secrets = secrets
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
    return new Uint8Array(hkdfSync('sha256', toBytes(this.#secrets.ownKey), '', `skyline/own/${purpose}`, KEY_BYTES))
  }

  ownKey(purpose: string, ...context: string[]): SealingKey {
    return new SealingKey(this.derive(purpose), ...context)
  }
}

/** The channel signs with the same key, but never a text that starts with `{`: see RFC 8446, section 4.4.3. */
function signWith<const Body extends object>(key: KeyObject, body: Body): Body & {signature: string} {
  return {...body, signature: toText(sign(null, canonical(body), key))}
}
