/**
 * The subjects of channels: `SENDER.RECEIVER.END`. The first two are addresses, one for each user of the broker, which
 * can thus confine a user to its own traffic. The last is the random id of one end of a channel, or a hello.
 */
import {InputError} from '../../base/errors.js'

/** Where a listener's replicas take the first message of a handshake, or where only this one does. */
export function helloEnd(instance?: string): string {
  return instance === undefined ? 'hello' : checkToken(`hello-${instance}`)
}

export function channelSubject(sender: string, receiver: string, end: string): string {
  return `${sender}.${receiver}.${end}`
}

/** What a broker that serves several deployments puts before each subject of one of them. */
export function namespacePrefix(namespace: string): string {
  return `skyline.${checkToken(namespace)}.`
}

/** Where the broker answers one user's requests. */
export function inboxPrefix(namespace: string, address: string): string {
  return `_INBOX.${checkToken(namespace)}.${checkToken(address)}`
}

export function isToken(text: string): boolean {
  return /^[\w-]{1,100}$/.test(text)
}

/** Keeps dots, wildcards and spaces, which would change a subject's meaning, out of one. */
export function checkToken(text: string): string {
  if (isToken(text)) return text
  throw new InputError(`${JSON.stringify(text)} cannot be part of a subject: use 1 to 100 letters, digits, - and _.`)
}
