/** Why a stream or a channel ended: in words that name the party, and in the form that crosses to the peer. */
import {ERROR_CODES, InputError, RefusedError, SkylineError, UnavailableError, type Party} from '../../base/errors.js'
import type {Transport} from './transport.js'

const NAMES: Record<Party, string> = {
  owner: 'The owner',
  client: 'The client',
  c1: 'C1',
  c2: 'C2',
  broker: 'The broker',
}

const MAX_MESSAGE_LENGTH = 1000

/** @param deed the rest of a sentence that starts with the party's name */
export function blame(party: Party, deed: string, code?: UnavailableError['code']): UnavailableError {
  return new UnavailableError(`${NAMES[party]} ${deed}.`, party, {code})
}

/** Silence is the peer's fault only if the broker between them, where there is one, answers. */
export function explainSilence(transport: Transport | undefined, party: Party): Promise<SkylineError> {
  const answered = transport?.ping() ?? Promise.resolve()
  return answered.then(() => blame(party, 'is not answering', 'UNREACHABLE'), transportFailure)
}

export function transportFailure(cause: unknown): SkylineError {
  return cause instanceof SkylineError
    ? cause
    : new UnavailableError('The broker is unreachable.', 'broker', {cause, code: 'UNREACHABLE'})
}

/**
 * `EXIT_CODE:PARTY:MESSAGE`, with `_CODE` after the party unless that is the class's default. Only a `SkylineError` is
 * known to hold no secret, so any other says nothing.
 */
export function encodeReason(reason: unknown): string {
  if (!(reason instanceof SkylineError)) return '?'
  const party = reason instanceof UnavailableError ? reason.party : undefined
  const code = Object.values(ERROR_CODES).some(([first]) => first === reason.code) ? '' : `_${reason.code}`
  return `${reason.exitCode}:${party ?? ''}${code}:${reason.message.slice(0, MAX_MESSAGE_LENGTH)}`
}

export function decodeReason(encoded: string, sender: Party): SkylineError {
  const [, exitCode, named = '', told, text] = /^([234]):([^\W_]*)(?:_(\w*))?:(.+)$/s.exec(encoded) ?? []
  if (text === undefined) return blame(sender, 'failed')
  // The message may reach a terminal or a log.
  const message = text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ')
  const among = <Code>(codes: readonly Code[]) => ({code: codes.find(code => code === told)})
  if (exitCode === '2') return new InputError(message, among(ERROR_CODES.input))
  if (exitCode === '3') return new RefusedError(message, among(ERROR_CODES.refused))
  // A client or an owner is not trusted to blame anyone else, and only a server makes the checks against cheating.
  const isTrusted = sender !== 'client' && sender !== 'owner'
  const party = isTrusted && Object.hasOwn(NAMES, named) ? (named as Party) : sender
  const isServer = sender === 'c1' || sender === 'c2'
  return new UnavailableError(
    message,
    party,
    among(ERROR_CODES.unavailable.filter(code => isServer || code !== 'CHEATING')),
  )
}
