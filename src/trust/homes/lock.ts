/**
 * An exclusive lock on a home's folder. The kernel holds it, so it ends with its process however that dies, and leaves
 * no file for a copy of the home to take along. Node has no `flock`, so each system has its own stand-in.
 */
import {once} from 'node:events'
import {constants, open, stat} from 'node:fs/promises'
import {createServer} from 'node:net'
import {hashOf} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import type {Enrolment} from './enrolment.js'
import {codeOf} from './home.js'

/** Of macOS and the BSDs. */
const O_EXLOCK = 0x20

/** Node 20 pads an abstract socket's name to this with zeros, and later versions do not. To Linux those are two names. */
const SOCKET_NAME_BYTES = 108

export type Unlock = () => Promise<unknown>

/** Resolves to `undefined` if the home is locked already. */
export async function lockHome({home, deployment}: Enrolment): Promise<Unlock | undefined> {
  const folder = home.pathOf()
  try {
    const {dev, ino} = await stat(folder, {bigint: true})
    const name = `skyline-${hashOf([deployment.id, `${dev}:${ino}`])}`
    if (process.platform === 'linux') return await holdName(`\0${name}`.padEnd(SOCKET_NAME_BYTES, '\0'))
    if (process.platform === 'win32') return await holdName(`\\\\.\\pipe\\${name}`)
    const handle = await open(folder, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK)
    return () => handle.close()
  } catch (error) {
    if (['EADDRINUSE', 'EAGAIN'].includes(codeOf(error))) return undefined
    throw new InputError(`Cannot lock ${folder} (${codeOf(error)}).`)
  }
}

/** An abstract socket or a named pipe: only one listener can have the name, and it is in no file system. */
async function holdName(path: string): Promise<Unlock> {
  const server = createServer(socket => socket.destroy()).unref()
  await once(server.listen({path, exclusive: true}), 'listening')
  return () => new Promise(resolve => server.close(resolve))
}
