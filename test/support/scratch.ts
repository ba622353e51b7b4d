/** Temporary folders, which last until the end of the test file. */
import {mkdtempSync, readdirSync, rmSync, statSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'

let root: string | undefined

export const scratch = () => mkdtempSync(join((root ??= mkdtempSync(join(tmpdir(), 'skyline-test-'))), 'x'))

export function removeScratch(): void {
  if (root) rmSync(root, {recursive: true, force: true})
  root = undefined
}

export function filesUnder(folder: string): string[] {
  const paths = readdirSync(folder, {recursive: true, encoding: 'utf8'}).map(name => join(folder, name))
  return paths.filter(path => statSync(path).isFile())
}
