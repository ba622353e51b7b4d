/**
 * An option is declared once, as a zod schema under its name. Its type, its check, its flag and its place in the page's
 * messages all follow from that. A schema only checks: it has no default, and transforms nothing.
 */
import {z} from 'zod'

/** The options of a call, by name. */
export type Declarations = Readonly<Record<string, z.ZodType>>

export type Options<Declared extends Declarations> = z.input<z.ZodObject<Declared>>

/** How the command line offers an option. The rest follows from its schema: a list repeats, and a record takes COL=VALUE. */
export interface Flag {
  readonly summary: string
  /** What stands for the value in the help. */
  readonly value?: string
  readonly group?: string
  readonly env?: string
  /** It also has a form with `no`, which means false. */
  readonly negatable?: boolean
  /** Each use may give several items, with commas between them. */
  readonly commas?: boolean
  /** For a syntax of its own: the option's value, from what each use of the flag gave. */
  readonly read?: (typed: readonly string[]) => unknown
}

export const FLAGS = z.registry<Flag>()

/** An option that is also a flag. Either may be left out. */
export function flag<Schema extends z.ZodType>(schema: Schema, summary: string, more?: Omit<Flag, 'summary'>) {
  return requiredFlag(schema.optional(), summary, more)
}

export function requiredFlag<Schema extends z.ZodType>(schema: Schema, summary: string, more?: Omit<Flag, 'summary'>) {
  const own = schema.clone()
  FLAGS.add(own, {summary, ...more})
  return own
}

/** `flag`, for those that the help lists under one heading. */
export const flagsUnder =
  (group: string): typeof flag =>
  (schema, summary, more) =>
    flag(schema, summary, {group, ...more})

/** Those of `options` that are declared, for a call that takes fewer than its caller. */
export function pick<Declared extends Declarations>(declared: Declared, options: NoInfer<Options<Declared>>) {
  const given: Record<string, unknown> = options
  const entries = Object.keys(declared).flatMap(name => (given[name] === undefined ? [] : [[name, given[name]]]))
  return Object.fromEntries(entries) as Options<Declared>
}

// Schemas that many options share. Where a schema has a description, errors say that a value "must be" that.

export const whole = (least: number, most?: number) =>
  most === undefined ? z.int().min(least) : z.int().min(least).max(most)

export const texts = z.array(z.string())

export const callback = <Callback extends (...args: never[]) => unknown>() =>
  z.custom<Callback>(value => typeof value === 'function').describe('a function')

/** An object of the user's own, of which only the presence of these methods can be checked. */
export function implementing<Port>(description: string, ...methods: (keyof Port & string)[]) {
  const fits = (value: unknown) => methods.every(name => typeof Reflect.get(Object(value), name) === 'function')
  return z.custom<Port>(fits).describe(description)
}
