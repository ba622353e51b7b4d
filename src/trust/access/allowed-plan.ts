/** Whether the owners' manifests and grants allow a query. The strictest of them rules. */
import {hashOf} from '../../base/document.js'
import {RefusedError, UnavailableError} from '../../base/errors.js'
import type {Bounds, FigureTerms} from '../../search/kinds/figures/terms.js'
import type {Header} from '../../search/query/header.js'
import type {Layout, Part, Plan} from '../../search/query/plan.js'
import {planOn, type TableTerms} from '../../search/query/planning.js'
import {STREAMS} from '../../search/stored/segment.js'
import {refuseIfExpired} from './grant.js'
import {layoutOf} from './manifest.js'
import type {SignedPart} from './parts.js'

/** The plan of a query on these parts. Throws unless all of them allow it. */
export function allowedPlan(header: Header, signed: readonly SignedPart[]): Plan {
  for (const {grant} of signed) refuseIfExpired(grant)
  if (header.manifests.join() !== signed.map(({manifest}) => hashOf(manifest)).join()) {
    throw new UnavailableError('The query was encoded for another version of the table. Ask again.', undefined, {
      code: 'TABLE_CHANGED',
    })
  }
  return planOn(termsOf(signed), header)
}

/** The columns and modes that all the parts allow, and the least of their limits. */
export function termsOf(signed: readonly SignedPart[]): TableTerms {
  const granted = signed.map(({manifest, grant}) => layoutOf(manifest, grant))
  const parts = granted.length === 1 ? granted : aligned(granted)
  const caps = signed.flatMap(({grant}) => grant.maxRows ?? [])
  const layout = unionOf(parts)
  return {
    layout,
    parts,
    modes: signed[0]!.manifest.modes.filter(mode => signed.every(({manifest}) => manifest.modes.includes(mode))),
    maxRows: caps.length > 0 ? Math.min(...caps) : undefined,
    figures: figureTermsOf(signed, granted, parts, layout.widths),
  }
}

/** Where each column that may be queried is stored. */
export const placesOf = ({view, widths}: Part): readonly number[] => view?.columns ?? [...widths.keys()]

/** Each part with just the columns that all have. */
function aligned(granted: readonly Part[]): Part[] {
  if (granted.some(({engine}) => engine !== 'shares'))
    throw new RefusedError('Only the shares engine searches several parts.')
  const columns = placesOf(granted[0]!).filter(place => granted.every(part => placesOf(part).includes(place)))
  return granted.map(part => ({
    ...part,
    widths: columns.map(place => part.widths[placesOf(part).indexOf(place)]!),
    view: {rows: STREAMS.rows, live: STREAMS.live, ...part.view, columns},
  }))
}

function unionOf(parts: readonly Part[]): Layout {
  const most = (of: (part: Part) => number) => Math.max(...parts.map(of))
  return {
    engine: parts[0]!.engine,
    rows: parts.reduce((sum, {rows}) => sum + rows, 0),
    widths: parts[0]!.widths.map((_, column) => most(({widths}) => widths[column]!)),
    textBytes: most(({textBytes}) => textBytes),
  }
}

/** Figures that every grant allows: the means that all have, each within all their bounds. */
function figureTermsOf(
  signed: readonly SignedPart[],
  granted: readonly Part[],
  parts: readonly Part[],
  widths: readonly number[],
): FigureTerms | undefined {
  const terms = signed.flatMap(({grant}) => grant.figures ?? [])
  if (terms.length < signed.length) return undefined
  const bounds = placesOf(parts[0]!).flatMap((place, column): Bounds[] => {
    const all = terms.flatMap(({bounds}, i) => {
      const own = bounds.find(one => placesOf(granted[i]!)[one.column] === place)
      return own ? [widened(own, parts[i]!.widths[column]!, widths[column]!)] : []
    })
    if (all.length < terms.length) return []
    const lower = all.reduce((greatest, {lower}) => (lower > greatest ? lower : greatest), 0n)
    const upper = all.reduce((least, {upper}) => (upper < least ? upper : least), highest(widths[column]!))
    return lower <= upper ? [{column, lower: String(lower), upper: String(upper)}] : []
  })
  return {epsilon: Math.min(...terms.map(({epsilon}) => epsilon)), bounds}
}

const highest = (width: number) => (1n << BigInt(width)) - 1n

/** Only signed columns differ in width. A bound at the end of a narrow axis was cut there, and stands for any end. */
function widened(bounds: Bounds, from: number, to: number): {lower: bigint; upper: bigint} {
  const [lower, upper, shift] = [BigInt(bounds.lower), BigInt(bounds.upper), (highest(to) - highest(from)) / 2n]
  return {lower: lower === 0n ? 0n : lower + shift, upper: upper >= highest(from) ? highest(to) : upper + shift}
}
