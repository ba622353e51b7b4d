/** A server's log. An entry says who, which table and how it ended, and never holds a key, a share or a value. */
import {SkylineError} from './errors.js'

export interface LogEntry {
  readonly level: 'info' | 'warn' | 'error'
  readonly message: string
  readonly details: Readonly<Record<string, string | number | undefined>>
}

export type Log = (entry: LogEntry) => void

/** An error that nobody foresaw may quote anything in its message, so only its kind and its place are logged. */
export function failureEntry(message: string, error: unknown, details: LogEntry['details'] = {}): LogEntry {
  if (error instanceof SkylineError) return {level: 'warn', message, details: {...details, reason: error.message}}
  const {name, stack = ''} = error instanceof Error ? error : new Error()
  const frames = stack.split('\n').filter(line => /^ {4}at /.test(line))
  return {level: 'error', message, details: {...details, bug: [name, ...frames].join('\n')}}
}
