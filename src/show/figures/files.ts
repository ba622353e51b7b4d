/** The files that pictures go to, and the errors that users get about them. */
import {access, constants, stat, writeFile} from 'node:fs/promises'
import {dirname} from 'node:path'
import {getSystemErrorMap} from 'node:util'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'

/** Rethrows whatever is not the system's error. */
export function fileError(deed: 'read' | 'write', path: string, error: unknown): InputError {
  const {errno} = error as NodeJS.ErrnoException
  if (errno === undefined) throw error
  return new InputError(`Cannot ${deed} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? errno}.`, {cause: error})
}

/**
 * Checks a picture's path before the work begins, and returns what writes it afterwards. The ending keeps a slip of the
 * hand from replacing a table or a trace.
 */
export async function pictureFile(name: string, path: string, endings: readonly string[]) {
  if (!endings.some(ending => path.toLowerCase().endsWith(ending))) {
    throw new InputError(`${option(name)} takes a file whose name ends in ${endings.join(' or ')}, not ${path}.`)
  }
  const fail = (error: unknown) => Promise.reject(fileError('write', path, error))
  const existing = await stat(path).catch(() => undefined)
  if (existing?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder.`)
  await access(existing ? path : `${dirname(path)}/`, constants.W_OK).catch(fail)
  return (content: string | Uint8Array): Promise<void> => writeFile(path, content).catch(fail)
}
