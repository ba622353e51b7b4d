/**
 * The NKey of a user of the broker: an Ed25519 key pair, written as NATS writes it. The NKeys library takes a tenth of a
 * second for each step that OpenSSL takes at once, and a process that opens many connections would time out on it.
 */
import {createPrivateKey, createPublicKey, generateKeyPairSync, sign, verify, type KeyObject} from 'node:crypto'
import {rawPublicKey} from '../../base/raw-key.js'

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'
const KEY_BYTES = 32

/** The prefixes that read as "A", "U" and "SU". */
const [ACCOUNT, USER, USER_SEED] = [[0x00], [0xa0], [0x95, 0x00]]

/** What stands before the seed in an Ed25519 private key of RFC 8410. */
const PKCS8 = Buffer.from('302e020100300506032b657004220420', 'hex')

export function makeBrokerKey(): {publicKey: string; seed: string} {
  const {privateKey} = generateKeyPairSync('ed25519')
  const secret = privateKey.export({type: 'pkcs8', format: 'der'}).subarray(-KEY_BYTES)
  return {publicKey: publicKeyOf(privateKey), seed: encode([...USER_SEED, ...secret])}
}

/** Answers the broker's challenge. `undefined` unless the text is a user's seed. */
export function authenticatorOf(seed: string): ((nonce?: string) => {nkey: string; sig: string}) | undefined {
  const key = privateKeyOf(seed)
  if (!key) return undefined
  const nkey = publicKeyOf(key)
  // The key may also be an issuer's, and the signed part of a JWT has a dot in it. A broker's nonce never has.
  return nonce => ({
    nkey,
    sig: nonce && !nonce.includes('.') ? sign(null, Buffer.from(nonce), key).toString('base64') : '',
  })
}

export function isSignedByUser(nkey: string, nonce: string, sig: string): boolean {
  const x = keyBytesOf(nkey).toString('base64url')
  const key = createPublicKey({key: {kty: 'OKP', crv: 'Ed25519', x}, format: 'jwk'})
  return verify(null, Buffer.from(nonce), key, Buffer.from(sig, 'base64'))
}

/** Signs the broker's users. It is a user's own key under an account's name, so a card shows it with no further field. */
export interface Issuer {
  readonly publicKey: string
  sign(text: string): Buffer
}

export const issuerKeyOf = (nkey: string): string => encode([...ACCOUNT, ...keyBytesOf(nkey)])

/** @param seed one that `authenticatorOf` takes */
export function issuerOf(seed: string): Issuer {
  const key = privateKeyOf(seed)!
  return {publicKey: issuerKeyOf(publicKeyOf(key)), sign: text => sign(null, Buffer.from(text), key)}
}

function privateKeyOf(seed: string): KeyObject | undefined {
  const secret = decode(seed).subarray(USER_SEED.length, USER_SEED.length + KEY_BYTES)
  if (secret.length !== KEY_BYTES || encode([...USER_SEED, ...secret]) !== seed) return undefined
  return createPrivateKey({key: Buffer.concat([PKCS8, secret]), type: 'pkcs8', format: 'der'})
}

const keyBytesOf = (nkey: string) => decode(nkey).subarray(USER.length, USER.length + KEY_BYTES)

const publicKeyOf = (privateKey: KeyObject) => encode([...USER, ...rawPublicKey(privateKey)])

/** Base 32 without padding, of the bytes and their CRC-16/XMODEM. */
function encode(bytes: readonly number[]): string {
  let crc = 0
  for (const byte of bytes) {
    crc ^= byte << 8
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff
  }
  const bits = [...bytes, crc & 0xff, crc >> 8].map(byte => byte.toString(2).padStart(8, '0')).join('')
  return bits.replace(/.{1,5}/g, digit => BASE32[parseInt(digit.padEnd(5, '0'), 2)]!)
}

/** It checks nothing: only a well-formed text encodes back to itself. */
function decode(text: string): Buffer {
  const bits = text.replace(/./gs, digit => (BASE32.indexOf(digit) & 31).toString(2).padStart(5, '0'))
  return Buffer.from(bits.match(/.{8}/g)?.map(byte => parseInt(byte, 2)) ?? [])
}
