/** A home that cannot be read or written, as its own operator hears of it and as anyone else does. */
import type {Role} from '../access/card.js'
import {InputError, UnavailableError} from '../../base/errors.js'

/** Its message, with the path, is for that home's own operator. */
export class DiskError extends InputError {}

/** To anyone else, a server's disk is nothing that they did wrong, and its paths are none of their business. */
export function forOthers(error: unknown, server: Role): unknown {
  return error instanceof DiskError
    ? new UnavailableError(`${server.toUpperCase()} cannot use its disk.`, server)
    : error
}
