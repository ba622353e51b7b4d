/** A mutant is a small change of the source that takes away a mask, a shuffle, a fresh key or a check. */
import {existsSync, readdirSync, readFileSync} from 'node:fs'

export interface Mutant {
  name: string
  /** The file in test/mutants/ that lists it. */
  list: string
  file: string
  /** It stands in the file exactly once. */
  find: string
  replace: string
  /** A test file, and part of the name of the tests in it that must then fail. */
  test: [file: string, name: string]
}

export async function allMutants(): Promise<Mutant[]> {
  const lists = readdirSync('test/mutants').flatMap(file => /^([\w-]+)\.ts$/.exec(file)?.[1] ?? [])
  const mutantsIn = async list => (await import(`../mutants/${list}.ts`)).default.map(mutant => ({...mutant, list}))
  return (await Promise.all(lists.map(mutantsIn))).flat()
}

/** The changed source, or `undefined` if the mutant no longer applies. */
export function mutated({file, find, replace, test}: Mutant): string | undefined {
  const parts = existsSync(file) && existsSync(test[0]) ? readFileSync(file, 'utf8').split(find) : []
  return parts.length === 2 && find !== replace ? parts.join(replace) : undefined
}
