/**
 * A new NKey for a user of the broker: an Ed25519 key pair, written as NATS writes it.
 * The NKeys library would take a tenth of a second to find the public key, which OpenSSL finds at once.
 */
import {generateKeyPairSync} from 'node:crypto'

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'

/** The prefixes that read as "U" and "SU". */
const [USER, USER_SEED] = [[0xa0], [0x95, 0x00]]

export function makeBrokerKey(): {publicKey: string; seed: string} {
  const {publicKey, privateKey} = generateKeyPairSync('ed25519', {
    publicKeyEncoding: {type: 'spki', format: 'der'},
    privateKeyEncoding: {type: 'pkcs8', format: 'der'},
  })
  return {
    publicKey: encode([...USER, ...publicKey.subarray(-32)]),
    seed: encode([...USER_SEED, ...privateKey.subarray(-32)]),
  }
}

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
