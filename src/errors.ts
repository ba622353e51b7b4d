/** The failures that a user can act on. Anything else that is thrown is a bug. No message holds a secret of a server. */

export type Party = 'owner' | 'client' | 'c1' | 'c2' | 'broker'

export abstract class SkylineError extends Error {
  abstract readonly exitCode: 2 | 3 | 4
}

/** A bad option or a bad file. */
export class InputError extends SkylineError {
  override readonly name = 'InputError'
  readonly exitCode = 2
}

/** No such table or no grant, a spent quota, or a mode that the owner does not allow. */
export class RefusedError extends SkylineError {
  override readonly name = 'RefusedError'
  readonly exitCode = 3
}

/** A party or the broker is unreachable or busy, or the query was aborted. Trying again may work. */
export class UnavailableError extends SkylineError {
  override readonly name = 'UnavailableError'
  readonly exitCode = 4

  /** @param party the one at fault, where that is known */
  constructor(
    message: string,
    readonly party?: Party,
    options?: ErrorOptions,
  ) {
    super(message, options)
  }
}
