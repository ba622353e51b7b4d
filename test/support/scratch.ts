/** Temporary folders, which last until the end of the test file. */
import {mkdtempSync, readdirSync, rmSync, statSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {afterAll} from 'vitest'

const root = mkdtempSync(join(tmpdir(), 'skyline-test-'))
afterAll(() => rmSync(root, {recursive: true, force: true}))

export const scratch = () => mkdtempSync(join(root, 'x'))

export function filesUnder(folder: string): string[] {
  const paths = readdirSync(folder, {recursive: true, encoding: 'utf8'}).map(name => join(folder, name))
  return paths.filter(path => statSync(path).isFile())
}
