/** What a grant says of figures. The servers read it, since they clamp the cells and size the noise. */
import {z} from 'zod'
import {LIMITS} from '../../../table/limits.js'
import {millionthsShape} from './epsilon.js'

export const MOST_MEANS = 64

/** In decimal, since a stored integer may be too wide for a number. */
const storedInteger = z.string().regex(new RegExp(`^\\d{1,${Math.ceil(LIMITS.width * Math.log10(2))}}$`))

export const figureTermsShape = z.strictObject({
  /** For all of the grant's queries together, in millionths. */
  epsilon: millionthsShape,
  /** The columns that have a mean, by their position among those that the client may query. */
  bounds: z
    .array(z.strictObject({column: z.int().nonnegative(), lower: storedInteger, upper: storedInteger}))
    .max(MOST_MEANS),
})
export type FigureTerms = z.infer<typeof figureTermsShape>
export type Bounds = FigureTerms['bounds'][number]
