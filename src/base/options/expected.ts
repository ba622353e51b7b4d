/** What a schema takes, in words that can follow "must be". */
import {z} from 'zod'

const NOUNS: Partial<Record<z.ZodType['type'], string>> = {
  string: 'a string',
  boolean: 'true or false',
  date: 'a Date',
}

export function expected(schema: z.core.$ZodType): string {
  const description = z.globalRegistry.get(schema)?.description
  if (description !== undefined) return description
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodReadonly) return expected(schema.unwrap())
  if (schema instanceof z.ZodNumber) return numberIn(schema)
  if (schema instanceof z.ZodEnum) return `one of ${schema.options.join(', ')}`
  if (schema instanceof z.ZodLiteral) return [...schema.values].map(String).join(' or ')
  if (schema instanceof z.ZodUnion) return schema.options.map(expected).join(', or ')
  if (schema instanceof z.ZodArray) return `a list, of which each is ${expected(schema.element)}`
  if (schema instanceof z.ZodRecord) return `an object that has for each column ${expected(schema.valueType)}`
  if (schema instanceof z.ZodObject) return `an object with ${Object.keys(schema.shape).join(' and ')}`
  return NOUNS[schema._zod.def.type] ?? `a ${schema._zod.def.type}`
}

function numberIn({format, minValue, maxValue}: z.ZodNumber): string {
  const noun = format?.includes('int') ? 'a whole number' : 'a number'
  const [least, most] = [minValue, maxValue].map(bound =>
    Math.abs(bound ?? Infinity) < Number.MAX_SAFE_INTEGER ? bound!.toLocaleString('en-US') : undefined,
  )
  return least === undefined
    ? noun
    : most === undefined
      ? `${noun}, at least ${least}`
      : `${noun} from ${least} to ${most}`
}
