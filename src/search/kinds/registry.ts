/** The kinds of question by name. Nothing outside this folder tests a name: it asks the kind's definition. */
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import type {EngineName} from '../query/choices.js'
import type {KindName} from '../query/header.js'
import type {Mode} from '../query/modes.js'
import type {Question} from '../query/options.js'
import type {Plan} from '../query/plan.js'
import {figures} from './figures/definition.js'
import type {KindDefinition} from './kind.js'
import {layers} from './layers/definition.js'
import {skyline} from './skyline/definition.js'
import {top} from './top/definition.js'

/** A question is of the first kind that one of its options asks for, or else a skyline. */
const KINDS: Record<KindName, KindDefinition> = {figures, top, layers, skyline}

export const kindOf = ({kind}: {readonly kind: KindName}): KindDefinition => KINDS[kind]

export const mostRows = (plan: Plan): number => kindOf(plan).mostRows(plan)

/** An option that has its default, or lists nothing, is as good as absent. */
function isGiven(question: Question, name: keyof Question): boolean {
  const value = question[name]
  if (value === 1 && (name === 'band' || name === 'pad')) return false
  return typeof value === 'object' ? Object.keys(value).length > 0 : Boolean(value)
}

/** The kind that a question asks for. Throws if it has an option that belongs to another. */
export function kindFor(question: Question): KindDefinition {
  const kinds = Object.values(KINDS)
  const kind = kinds.find(({askedBy}) => askedBy.some(name => isGiven(question, name))) ?? skyline
  const own = [...kind.askedBy, ...kind.takes]
  for (const other of kinds) {
    const foreign = [...other.askedBy, ...other.takes].find(name => isGiven(question, name) && !own.includes(name))
    if (foreign === undefined) continue
    const asking = kind.askedBy.find(name => isGiven(question, name))
    throw new InputError(
      asking
        ? `${option(asking)} cannot go with ${option(foreign)}. ${kind.reason}`
        : `${option(foreign)} works only with ${namesOf(other)}.`,
    )
  }
  kind.check?.(question)
  return kind
}

/** Throws unless a kind runs in this mode, and on this engine if that is known. */
export function checkRuns(kind: KindDefinition, mode: Mode, engine?: EngineName): void {
  if (!kind.modes.includes(mode)) {
    const asked = mode === 'partitioned' ? option('partitions') : option('protocol', mode)
    throw new InputError(`${namesOf(kind)} cannot go with ${asked}. The modes for it are ${kind.modes.join(', ')}.`)
  }
  if (engine === undefined || kind.engines.includes(engine)) return
  throw new InputError(`${namesOf(kind)} works only on the ${kind.engines.join(' or ')} engine, not on ${engine}.`)
}

const namesOf = ({askedBy}: KindDefinition) => askedBy.map(name => option(name)).join(' or ')
