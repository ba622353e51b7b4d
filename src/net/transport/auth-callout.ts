/**
 * Answers a broker that asks whether to admit a user whom its configuration does not list (NATS's auth callout, ADR-26).
 * The question and the answer are JWTs. Only the broker can ask, and it could admit anyone by itself, so its own
 * signature is not checked.
 */
import {z} from 'zod'
import {decode} from '../../base/document.js'
import {isSignedByUser, type Issuer} from './nkey.js'
import type {Permissions} from './permissions.js'

export const CALLOUT_SUBJECT = '$SYS.REQ.USER.AUTH'
export const CALLOUT_PERMISSIONS: Permissions = {subscribe: [CALLOUT_SUBJECT], publish: ['$SYS._INBOX.>']}

/** How long the broker waits for an answer, before it refuses the user. */
export const CALLOUT_SECONDS = 3

/** What the holder of this key may do, if it may use the address that it asks for. */
export type Admission = (user: {brokerKey: string; address: string}) => Permissions | undefined

const requestShape = z.object({
  nats: z.object({
    server_id: z.object({id: z.string()}),
    /** Fresh for each connection, so that no answer serves twice. */
    user_nkey: z.string(),
    client_info: z.object({nonce: z.string().min(1)}),
    connect_opts: z.object({nkey: z.string(), sig: z.string(), name: z.string()}),
  }),
})

/** An empty answer refuses. It needs no signature, so a stranger costs far less here than at the broker. */
export function answerCallout(request: string, issuer: Issuer, admission: Admission): string {
  const asked = decode(requestShape, Buffer.from(request.split('.')[1] ?? '', 'base64url'))?.nats
  if (!asked) return ''
  const {nkey, sig, name} = asked.connect_opts
  const allowed = admission({brokerKey: nkey, address: name})
  if (!allowed || !isSignedByUser(nkey, asked.client_info.nonce, sig)) return ''

  const issue = (aud: string, nats: object) =>
    jwt(issuer, {iss: issuer.publicKey, sub: asked.user_nkey, aud, nats: {...nats, version: 2}})
  const user = issue('$G', {type: 'user', pub: {allow: allowed.publish}, sub: {allow: allowed.subscribe}})
  return issue(asked.server_id.id, {type: 'authorization_response', jwt: user})
}

function jwt(issuer: Issuer, claims: object): string {
  const parts = [{typ: 'JWT', alg: 'ed25519-nkey'}, claims]
  const signed = parts.map(part => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
  return `${signed}.${issuer.sign(signed).toString('base64url')}`
}
