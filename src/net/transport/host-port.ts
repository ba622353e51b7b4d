/** A TCP address that a user has given in an option. */
import {once} from 'node:events'
import type {Server} from 'node:net'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'

export interface HostPort {
  readonly host: string
  readonly port: number
  /** The option's name, for errors. */
  readonly givenAs: string
}

/** @param address `[HOST:]PORT`. The host defaults to 127.0.0.1. */
export function hostPort(givenAs: string, address: string | number): HostPort {
  const [, inBrackets, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(String(address)) ?? []
  if (Number(port) < 2 ** 16) return {host: inBrackets ?? (name || '127.0.0.1'), port: Number(port), givenAs}
  throw new InputError(
    `${option(givenAs)} must be PORT or HOST:PORT, such as 127.0.0.1:9464, and not ${quote(String(address))}.`,
  )
}

export async function listenAt(server: Server, {host, port, givenAs}: HostPort): Promise<void> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new InputError(`${option(givenAs)} cannot listen on port ${port} of ${host} (${failureOf(error)}).`)
  })
}

/** Such as `ECONNREFUSED`. */
export const failureOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? 'no reason given'
