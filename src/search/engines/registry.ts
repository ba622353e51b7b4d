/** The engines by name. Nothing outside this folder tests a name: it asks the engine's definition. */
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {ENGINES, type EngineName} from '../query/choices.js'
import type {Protocol} from '../query/modes.js'
import type {EngineDefinition} from './engine.js'
import {paillier} from './paillier/definition.js'
import {shares} from './shares/definition.js'

const REGISTRY: Record<EngineName, EngineDefinition> = {shares, paillier}

export function engineOf(name: EngineName = ENGINES[0]): EngineDefinition {
  if (!ENGINES.includes(name)) throw new InputError(`${option('engine')} must be one of ${ENGINES.join(', ')}.`)
  return REGISTRY[name]
}

/** Throws unless the engine offers the protocol. @param asked how the user asked for it */
export function checkOffers(name: EngineName, protocol: Protocol, asked = option('protocol', protocol)): void {
  if (engineOf(name).protocols.includes(protocol)) return
  const others = ENGINES.filter(other => REGISTRY[other].protocols.includes(protocol))
  throw new InputError(`${asked} works only on the ${others.join(' or ')} engine, not on ${name}.`)
}
