/** A query's options as a command line for a POSIX shell, which the query page offers. */
import {filterText, type FilterObject} from '../src/search/query/filter.js'
import {flagName} from './flags/spelling.js'

/** @param start the words before the question */
export function commandLine(start: readonly string[], options: object): string {
  const flags = Object.entries(options).flatMap(([name, given]: [string, unknown]) => {
    const flag = `--${flagName(name)}`
    if (typeof given === 'boolean') return given ? [flag] : []
    // After a space, a value that begins with a dash could pass for a flag.
    return usesOf(given).flatMap(value => (value.startsWith('-') ? [`${flag}=${value}`] : [flag, value]))
  })
  return [...start, ...flags].map(quoted).join(' ')
}

/** A list repeats its flag, and so does a record, as COL=VALUE. */
function usesOf(given: unknown): string[] {
  if (Array.isArray(given))
    return given.map((item: string | FilterObject) => (typeof item === 'string' ? item : filterText(item)))
  if (typeof given === 'object')
    return Object.entries(given ?? {}).map(
      ([column, value]) => `${column}=${Array.isArray(value) ? value.map(listItem).join() : String(value)}`,
    )
  return typeof given === 'string' || typeof given === 'number' ? [String(given)] : []
}

const listItem = (item: string) => (/[,"'()]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)

const quoted = (word: string) => (/^(?!=)[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)
