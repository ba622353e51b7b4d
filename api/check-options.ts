/**
 * Checks the options that a program passes, which no compiler may have seen. A misspelt option must not pass for an
 * absent one: `omitt` would upload the column that it was to keep back.
 */
import {distance} from 'fastest-levenshtein'
import {InputError} from '../src/base/errors.js'
import {quote} from '../src/base/text/wording.js'

const isText = (value: unknown) => typeof value === 'string'
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value)
const isValue = (value: unknown) =>
  ['string', 'number', 'bigint', 'boolean'].includes(typeof value) || value instanceof Date
const listOf = (fits: (item: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && [...(value as unknown[])].every(fits)
const isFilter = (filter: unknown) =>
  isRecord(filter) && isText(filter['column']) && listOf(isValue)(filter['values'] ?? [filter['value']])
const isKey = (value: unknown) => ['string', 'number', 'bigint'].includes(typeof value)
const having =
  (...methods: string[]) =>
  (value: unknown) =>
    typeof value === 'object' && value !== null && methods.every(name => typeof Reflect.get(value, name) === 'function')

/** Each is named as an error message speaks of it. The values within a type are checked where they are used. */
const TYPES = {
  'a string': isText,
  'a number': (value: unknown) => typeof value === 'number',
  'a string or a number': (value: unknown) => isText(value) || typeof value === 'number',
  'true or false': (value: unknown) => typeof value === 'boolean',
  'a function': (value: unknown) => typeof value === 'function',
  'a string or a function': (value: unknown) => isText(value) || typeof value === 'function',
  'a Date': (value: unknown) => value instanceof Date,
  'an object': isRecord,
  'a string or an object': (value: unknown) => isText(value) || isRecord(value),
  'an array of strings': listOf(isText),
  'a string or an array of strings': (value: unknown) => isText(value) || listOf(isText)(value),
  'an array of strings or filters': listOf(item => isText(item) || isFilter(item)),
  'a path, bytes or an array of rows': (value: unknown) =>
    isText(value) || value instanceof Uint8Array || Array.isArray(value),
  'an array of strings or objects': listOf(item => isText(item) || isRecord(item)),
  'an object with a value for each column': (value: unknown) =>
    isRecord(value) && Object.values(value).every(cell => isValue(cell) || listOf(isValue)(cell)),
  'an object with an array for each column': (value: unknown) =>
    isRecord(value) && Object.values(value).every(listOf(isValue)),
  'a string or a number, or an array of them': (value: unknown) => isKey(value) || listOf(isKey)(value),
  'a Transport': having('publish', 'subscribe', 'ping'),
  'a Store': having('put', 'get', 'delete', 'list'),
  'a TaskQueue': having('submit', 'work', 'hasWorkers'),
  'an AbortSignal': having('addEventListener', 'throwIfAborted'),
}

/** These keep columns back, so any longer name that starts like one is taken for an attempt at that. */
const WITHHOLDING = ['omit', 'only']

/** The compiler holds a list to its interface: one that lacks an option does not compile. */
export type OptionTypes<Options> = {readonly [Name in keyof Options]-?: keyof typeof TYPES}

/**
 * Returns the options without those that are `null`, which counts as absent. An unknown option that resembles no real
 * one is only a warning, since a program may hand one object to several calls.
 */
export function checkOptions<Options extends object>(
  options: Options,
  types: NoInfer<OptionTypes<Options>>,
  required: readonly NoInfer<keyof Options & string>[] = [],
): Options {
  if (!isRecord(options)) throw wrongType('The options must be an object', options)
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== null)
  const known: Partial<Record<string, keyof typeof TYPES>> = types
  const unknown = given.map(([name]) => name).filter(name => !Object.hasOwn(known, name))
  for (const name of unknown) {
    const meant = Object.keys(known)
      .filter(real => isNearMiss(name, real))
      .sort((a, b) => distance(a, name) - distance(b, name))[0]
    if (meant === undefined && !WITHHOLDING.some(real => name !== real && name.toLowerCase().startsWith(real))) continue
    const hint = meant === undefined ? '' : ` Did you mean ${quote(meant)}?`
    throw new InputError(`There is no option ${quote(name)}.${hint}`, {code: 'UNKNOWN_OPTION'})
  }
  const checked: Record<string, unknown> = Object.fromEntries(given)
  for (const [name, type] of Object.entries(known)) {
    // An option may be inherited, or a getter of a class.
    const value = options[name] ?? undefined
    if (value === undefined && !(required as readonly string[]).includes(name)) continue
    if (!TYPES[type!](value)) throw wrongType(`The option ${quote(name)} must be ${type!}`, value)
    checked[name] = value
  }
  for (const name of unknown) {
    const warning = `There is no option ${quote(name)} here, so it has no effect.`
    process.emitWarning(warning, {type: 'SkylineWarning', code: 'UNKNOWN_OPTION'})
    const {onNotice} = checked
    if (typeof onNotice === 'function') (onNotice as (notice: string) => void)(warning)
  }
  return checked as Options
}

/** For an argument that comes before the options. */
export function checkArgument(name: string, value: unknown, type: keyof typeof TYPES): void {
  if (!TYPES[type](value)) throw wrongType(`The ${name} must be ${type}`, value)
}

/** The value itself may be part of a query, so only its type is told. */
function wrongType(rule: string, value: unknown): InputError {
  const type = Array.isArray(value) ? 'this array' : typeof value === 'object' ? 'this object' : `a ${typeof value}`
  const fault = value === undefined || value === null ? 'and is missing' : `not ${type}`
  return new InputError(`${rule}, ${fault}.`, {code: 'WRONG_OPTION_TYPE'})
}

/** The same but for letter case, hyphens, a short ending, two letters swapped, or one slip (two in a long name). */
function isNearMiss(given: string, real: string): boolean {
  const [typed, wanted] = [given, real].map(name => name.toLowerCase().replace(/[\s_-]/g, '')) as [string, string]
  const edits = distance(typed, wanted)
  const sorted = (name: string) => name.split('').sort().join('')
  if (edits <= (wanted.length > 6 && typed[0] === wanted[0] ? 2 : wanted.length > 2 ? 1 : 0)) return true
  if (WITHHOLDING.includes(wanted) && typed.startsWith(wanted)) return true
  if (edits === 2 && sorted(typed) === sorted(wanted)) return true
  return wanted.length > 3 && edits <= 3 && typed.startsWith(wanted)
}
