/** What a party tells an observer of its work. All of it is public: names of states, kinds, sizes, counts and times. */
import type {Role} from '../trust/access/card.js'
import type {Party} from '../base/errors.js'

export type Observation = StateChange | MessageSeen

interface Moment {
  readonly party: Role
  /** Milliseconds since 1970, with a fraction. */
  readonly time: number
}

export interface StateChange extends Moment {
  readonly type: 'state'
  readonly machine: string
  /** The ids from the party's root actor down to this one, such as `c1/work.1/c1Task/task/fssp`. */
  readonly actor: string
  /** Nested states are joined by dots. */
  readonly state: string
  /** The numbers in the actor's context. */
  readonly counts: Readonly<Record<string, number>>
}

export interface MessageSeen extends Moment {
  readonly type: 'message'
  readonly direction: 'sent' | 'received'
  readonly peer: Party
  readonly kind: string
  readonly bytes: number
}

export type Observer = (observation: Observation) => void

/** A clock that threads share. */
export const now = () => performance.timeOrigin + performance.now()
