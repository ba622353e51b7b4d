/** The failures that a user can act on. Anything else that is thrown is a bug. No message holds a secret of a server. */
import {optionsIn} from './text/option-names.js'

export type Party = 'owner' | 'client' | 'c1' | 'c2' | 'broker'

/** Programs test these, so none is ever renamed. The first of each class stands for all its causes that have no other. */
export const ERROR_CODES = {
  input: ['BAD_INPUT', 'UNKNOWN_OPTION', 'WRONG_OPTION_TYPE'],
  refused: [
    'REFUSED',
    'NO_GRANT',
    'GRANT_EXPIRED',
    'GRANT_ENDED',
    'OUTSIDE_GRANT',
    'QUOTA_SPENT',
    'BUDGET_SPENT',
    'EPSILON_SPENT',
    'MODE_NOT_ALLOWED',
  ],
  unavailable: ['UNAVAILABLE', 'UNREACHABLE', 'BUSY', 'TIMED_OUT', 'TABLE_CHANGED', 'CHEATING'],
} as const

type CodeOf<Class extends keyof typeof ERROR_CODES> = (typeof ERROR_CODES)[Class][number]
export type ErrorCode = CodeOf<keyof typeof ERROR_CODES>

interface Details<Code> extends ErrorOptions {
  code?: Code | undefined
}

export abstract class SkylineError extends Error {
  abstract readonly exitCode: 2 | 3 | 4
  abstract readonly code: ErrorCode

  /** The options that the message names, as the cause or as a remedy. */
  get options(): string[] {
    return optionsIn(this.message)
  }
}

/** A bad option or a bad file. */
export class InputError extends SkylineError {
  override readonly name = 'InputError'
  readonly exitCode = 2
  readonly code: CodeOf<'input'>

  constructor(message?: string, details?: Details<CodeOf<'input'>>) {
    super(message, details)
    this.code = details?.code ?? 'BAD_INPUT'
  }
}

/** No such table or no grant, a spent quota, or a mode that the owner does not allow. */
export class RefusedError extends SkylineError {
  override readonly name = 'RefusedError'
  readonly exitCode = 3
  readonly code: CodeOf<'refused'>

  constructor(message?: string, details?: Details<CodeOf<'refused'>>) {
    super(message, details)
    this.code = details?.code ?? 'REFUSED'
  }
}

/** A party or the broker is unreachable or busy, or the query was aborted. Trying again may work. */
export class UnavailableError extends SkylineError {
  override readonly name = 'UnavailableError'
  readonly exitCode = 4
  readonly code: CodeOf<'unavailable'>

  /** @param party the one at fault, where that is known */
  constructor(
    message: string,
    readonly party?: Party,
    details?: Details<CodeOf<'unavailable'>>,
  ) {
    super(message, details)
    this.code = details?.code ?? 'UNAVAILABLE'
  }
}

/** A party sent, whole and authenticated, what the protocol rules out. A crash or a lost message is never this. */
export class CheatingError extends UnavailableError {
  /**
   * @param check the one that failed, as in "the check of the OT extension"
   * @param party the one that sent it, where that is known
   */
  constructor(
    readonly check: string,
    party?: 'c1' | 'c2',
  ) {
    super(`${party?.toUpperCase() ?? 'A server'} failed ${check}, so it is cheating or faulty.`, party, {
      code: 'CHEATING',
    })
  }
}

export const isTimeout = (error: unknown) => error instanceof UnavailableError && error.code === 'TIMED_OUT'
