/**
 * Checks the options that a program passes, which no compiler may have seen. An unknown option must not pass for an
 * absent one: `exclude` would upload the column that it was to keep back.
 */
import {closest, distance} from 'fastest-levenshtein'
import type {z} from 'zod'
import {InputError} from '../errors.js'
import {option} from '../text/option-names.js'
import {quote} from '../text/wording.js'
import type {Declarations, Options} from './declare.js'
import {expected} from './expected.js'

/** Returns the options without those that are `null`, which counts as absent. */
export function checkOptions<Given extends Options<Declared>, Declared extends Declarations>(
  given: Given,
  declared: Declared,
): Given {
  const options: unknown = given
  if (typeof options !== 'object' || options === null || Symbol.iterator in options) {
    throw new InputError(`The options must be an object, ${inPlaceOf(options)}.`, {code: 'WRONG_OPTION_TYPE'})
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && value !== null && !Object.hasOwn(declared, name)) throw unknownOption(name, declared)
  }
  const checked: Record<string, unknown> = {}
  for (const [name, schema] of Object.entries(declared)) {
    // An option may be inherited, or a getter of a class.
    const value: unknown = Reflect.get(options, name) ?? undefined
    check(option(name), value, schema)
    if (value !== undefined) checked[name] = value
  }
  return checked as Given
}

/** For an argument that comes before the options. */
export const checkArgument = (name: string, value: unknown, schema: z.ZodType): void =>
  check(`The ${name}`, value, schema)

function check(subject: string, value: unknown, schema: z.ZodType): void {
  const issues = schema.safeParse(value, {jitless: true, reportInput: true}).error?.issues
  if (!issues) return
  for (const issue of issues) {
    if (issue.code === 'unrecognized_keys') throw unknownOption(issue.keys[0]!, {})
  }
  const rule = `${subject} must be ${expected(schema)}`
  if (!issues.some(isOfType)) throw new InputError(`${rule}.`)
  throw new InputError(`${rule}, ${inPlaceOf(value)}.`, {code: 'WRONG_OPTION_TYPE'})
}

/** Whether a compiler would have found it. A fraction where a whole number belongs has the right type. */
function isOfType(issue: z.core.$ZodIssue): boolean {
  if (issue.code === 'invalid_union') return issue.errors.every(issues => issues.some(isOfType))
  if (issue.code === 'invalid_value') return !issue.values.some(value => typeof value === typeof issue.input)
  if (issue.code === 'invalid_type') return !(typeof issue.input === 'number' && /^(int|number)$/.test(issue.expected))
  return issue.code === 'custom'
}

/** The value itself may be part of a query, so only its type is told. */
function inPlaceOf(value: unknown): string {
  if (value === undefined || value === null) return 'and is missing'
  return `not ${Array.isArray(value) ? 'this array' : typeof value === 'object' ? 'this object' : `a ${typeof value}`}`
}

function unknownOption(name: string, declared: Declarations): InputError {
  const [names, typed] = [
    Object.keys(declared),
    name
      .slice(0, 64)
      .toLowerCase()
      .replace(/[\s_-]/g, ''),
  ]
  const begun = names.filter(real => typed.startsWith(real.toLowerCase()))
  const guess = names.length > 0 ? closest(name.slice(0, 64), begun.length > 0 ? begun : names) : undefined
  const isClose = guess !== undefined && (begun.length > 0 || distance(typed, guess.toLowerCase()) <= 2)
  const hint = isClose ? ` Did you mean ${quote(guess)}?` : ''
  return new InputError(`There is no option ${quote(name)} here.${hint}`, {code: 'UNKNOWN_OPTION'})
}
