/** OpenSSL in FIPS mode refuses algorithms that the channel and the keys need, with words that name no cause. */
import {createHash, generateKeyPairSync, getFips} from 'node:crypto'
import {InputError} from './errors.js'

/** The error to report, if FIPS mode is on and has taken them away. */
export function fipsError(): InputError | undefined {
  try {
    if (getFips() === 0) return undefined
    createHash('sha256')
    generateKeyPairSync('ed25519')
    generateKeyPairSync('x25519')
    return undefined
  } catch {
    return new InputError(
      'OpenSSL is in FIPS mode, where it lacks Ed25519 or X25519, and secure-skyline needs both. Run Node without FIPS mode.',
    )
  }
}

export function refuseFips(): void {
  const error = fipsError()
  if (error) throw error
}
