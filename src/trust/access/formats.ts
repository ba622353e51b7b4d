/** Stored formats that have grown. Each version only adds fields, so one shape reads them all. */
import {z} from 'zod'

/** The version in which everything is written. */
export const FORMAT = 3

/** A document has none of the fields that later versions added, and the others as their shapes say. */
export function versioned<
  Format extends string,
  Fields extends z.ZodRawShape,
  Since2 extends z.ZodRawShape,
  Since3 extends z.ZodRawShape,
>(format: Format, fields: Fields, since2: Since2, since3: Since3) {
  const added = {...z.object(since2).partial().shape, ...z.object(since3).partial().shape}
  const fits = (value: Record<string, unknown>, shapes: z.ZodRawShape, isLateEnough: boolean) =>
    Object.entries(shapes).every(([name, shape]) =>
      value[name] === undefined ? !isLateEnough || z.safeParse(shape, undefined).success : isLateEnough,
    )
  return z
    .strictObject({format: z.literal(format), version: z.literal([1, 2, 3]), ...fields, ...added})
    .refine(
      (value: Record<string, unknown>) =>
        fits(value, since2, value['version'] !== 1) && fits(value, since3, value['version'] === 3),
    )
}
