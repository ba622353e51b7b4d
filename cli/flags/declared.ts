/** The flags of declared options, and the options' values from what was typed. */
import {Flags, type Interfaces} from '@oclif/core'
import {z} from 'zod'
import {InputError} from '../../src/base/errors.js'
import {FLAGS, type Declarations, type Flag, type Options} from '../../src/base/options/declare.js'
import {expected} from '../../src/base/options/expected.js'
import {option} from '../../src/base/text/option-names.js'
import {quote} from '../../src/base/text/wording.js'
import {commaSeparated} from './kinds.js'
import {flagName, withFlags} from './spelling.js'
import {pairsOf} from '../../src/base/options/pairs.js'

type Typed = boolean | string | string[] | undefined

export function flagsOf(declared: Declarations): Interfaces.FlagInput {
  return Object.fromEntries(offered(declared).map(([name, schema, flag]) => [flagName(name), oclifFlag(schema, flag)]))
}

/** The library checks them as it does any program's. */
export function optionsOf<Declared extends Declarations>(declared: Declared, flags: object): Options<Declared> {
  const entries = offered(declared).flatMap(([name, schema, flag]) => {
    const typed = Reflect.get(flags, flagName(name)) as Typed
    return typed === undefined ? [] : [[name, valueOf(name, schema, flag, typed)]]
  })
  return Object.fromEntries(entries) as Options<Declared>
}

function offered(declared: Declarations): [name: string, schema: z.ZodType, flag: Flag][] {
  return Object.entries(declared).flatMap(([name, schema]) => {
    const flag = FLAGS.get(schema)
    return flag ? [[name, schema, flag] as const] : []
  })
}

/** The kinds of value that a schema takes. */
function formsOf(schema: z.core.$ZodType): z.core.$ZodType[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodReadonly) return formsOf(schema.unwrap())
  return schema instanceof z.ZodUnion ? schema.options.flatMap(formsOf) : [schema]
}

function oclifFlag(schema: z.ZodType, {summary, value, group, env, negatable}: Flag) {
  const common = {summary: withFlags(summary), helpGroup: group, env}
  const forms = formsOf(schema)
  const [only] = forms.length === 1 ? forms : []
  if (only instanceof z.ZodBoolean) return Flags.boolean({...common, allowNo: negatable ?? false})
  const options = only instanceof z.ZodEnum ? only.options.map(String) : undefined
  const valued = {...common, options, helpValue: value, required: !(schema instanceof z.ZodOptional)}
  // Each use takes one value, so that a file's name may follow.
  const repeats = forms.some(form => form instanceof z.ZodArray || form instanceof z.ZodRecord)
  return repeats ? Flags.string({...valued, multiple: true, multipleNonGreedy: true}) : Flags.string(valued)
}

function valueOf(name: string, schema: z.ZodType, {read, commas}: Flag, typed: NonNullable<Typed>): unknown {
  if (typeof typed === 'boolean') return typed
  if (read) return read([typed].flat())
  const forms = formsOf(schema)
  if (forms.some(form => form instanceof z.ZodRecord)) return pairsOf(name, [typed].flat())
  if (Array.isArray(typed)) return commas ? commaSeparated(typed) : typed
  if (schema.safeParse(typed).success || !forms.some(form => form instanceof z.ZodNumber)) return typed
  const isWhole = forms.some(form => form instanceof z.ZodNumber && form.format?.includes('int'))
  if ((isWhole ? /^-?\d+$/ : /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i).test(typed)) return Number(typed)
  throw new InputError(`${option(name)} must be ${expected(schema)}, not ${quote(typed)}.`)
}
