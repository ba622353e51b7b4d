/**
 * A party's identity on the channel: an Ed25519 key. Peers pin the key itself. TLS wants it inside a certificate, for
 * which nobody vouches, so that is derived from the key and never stored.
 */
import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  sign,
  type KeyObject,
  type X509Certificate,
} from 'node:crypto'
import {InputError} from '../../base/errors.js'
import {rawPublicKey} from '../../base/raw-key.js'

export class Identity {
  /** What peers pin: the 32 bytes of the public key, in base64url. */
  readonly publicKey: string
  readonly #privateKey: KeyObject

  private constructor(privateKey: KeyObject) {
    this.#privateKey = privateKey
    this.publicKey = pinOf(privateKey)
  }

  static generate(): Identity {
    return new Identity(generateKeyPairSync('ed25519').privateKey)
  }

  static fromPem(pem: string): Identity {
    try {
      return new Identity(createPrivateKey(pem))
    } catch {
      throw new InputError('The identity key is not an Ed25519 private key in PEM form.')
    }
  }

  /** The secret key, as PKCS #8. */
  toPem(): string {
    return this.#privateKey.export({type: 'pkcs8', format: 'pem'}).toString()
  }

  /**
   * A self-signed X.509 certificate (RFC 5280, RFC 8410) that never expires, in PEM form.
   * @param instance 32 hex digits for its serial number, which the handshake signs with all else
   */
  certificate(instance = ''): string {
    const serialNumber = der(INTEGER, Buffer.from(`01${instance}`, 'hex'))
    const key = createPublicKey(this.#privateKey).export({type: 'spki', format: 'der'})
    const body = der(SEQUENCE, serialNumber, ED25519, NAME, VALIDITY, NAME, key)
    const signature = der(BIT_STRING, Buffer.of(0), sign(null, body, this.#privateKey))
    const base64 = der(SEQUENCE, body, ED25519, signature).toString('base64')
    return `-----BEGIN CERTIFICATE-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`
  }
}

export function instanceIn({serialNumber}: X509Certificate): string | undefined {
  return /^01([\da-f]{32})$/.exec(serialNumber.toLowerCase())?.[1]
}

/** A public key in the form of `Identity.publicKey`. Throws unless it is an Ed25519 key. */
export function pinOf(key: KeyObject): string {
  if (key.asymmetricKeyType !== 'ed25519') throw new TypeError('Not an Ed25519 key')
  return rawPublicKey(key).toString('base64url')
}

const [INTEGER, BIT_STRING, OID, UTF8_STRING, UTC_TIME, GENERALIZED_TIME, SEQUENCE, SET] = [
  0x02, 0x03, 0x06, 0x0c, 0x17, 0x18, 0x30, 0x31,
]

/** One DER value of under 256 bytes, which is all that this certificate needs. */
function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts)
  const length = content.length < 0x80 ? [content.length] : [0x81, content.length]
  return Buffer.concat([Buffer.of(tag, ...length), content])
}

const ED25519 = der(SEQUENCE, der(OID, Buffer.of(43, 101, 112)))
const COMMON_NAME = der(OID, Buffer.of(85, 4, 3))
const NAME = der(SEQUENCE, der(SET, der(SEQUENCE, COMMON_NAME, der(UTF8_STRING, Buffer.from('skyline')))))
const VALIDITY = der(
  SEQUENCE,
  der(UTC_TIME, Buffer.from('700101000000Z')),
  der(GENERALIZED_TIME, Buffer.from('99991231235959Z')),
)
