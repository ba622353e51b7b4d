/** A machine as plain data, and the choice of arrows that keeps its picture readable. */

export interface Statechart {
  /** The machine's id, such as `fssp`. */
  readonly name: string
  readonly description?: string
  readonly initial: string
  readonly states: readonly ChartState[]
  readonly transitions: readonly ChartTransition[]
}

export interface ChartState {
  readonly name: string
  /** What happens in it. */
  readonly description: string
  /** Where it stands in the paper. */
  readonly paper?: string
  /** What the servers learn in it. */
  readonly learns: string
  readonly final: boolean
  /** The machines that may run as its child. */
  readonly runs: readonly string[]
}

export interface ChartTransition {
  /** Absent if it leaves every state. */
  readonly from?: string
  readonly to: string
  /** `done` or `error` for the end of the state's step, `always`, a delay such as `after 10 min`, or an event's type. */
  readonly on: string
  /** The name of its condition, if that has one. */
  readonly guard?: string
}

export interface Arrow {
  readonly from: string | undefined
  readonly to: string
  readonly label: string
}

const EARLY_ENDS = new Set(['failed', 'cancelled', 'timedOut'])

/** Nearly every state leads to these, so pictures set them apart and draw no arrow from each. */
export const endsEarly = ({name, final}: ChartState) => final && EARLY_ENDS.has(name)

export const reveals = ({learns}: ChartState) => !learns.startsWith('Nothing')

/** `findingMinimum` as "finding minimum". */
export const inWords = (name: string) =>
  name
    .replace(/[A-Z]/g, letter => ` ${letter.toLowerCase()}`)
    .replace(/\bc[12]\b|\bpaillier\b/g, noun => noun[0]!.toUpperCase() + noun.slice(1))

/** One arrow for each pair of states, but none to an early end. */
export function arrowsOf({states, transitions}: Statechart): Arrow[] {
  const early = new Set(states.filter(endsEarly).map(({name}) => name))
  const pairs = new Map<string, ChartTransition[]>()
  for (const transition of transitions.filter(({to}) => !early.has(to))) {
    const pair = `${transition.from ?? ''} ${transition.to}`
    pairs.set(pair, [...(pairs.get(pair) ?? []), transition])
  }
  return [...pairs.values()].map(parallel => {
    const {from, to} = parallel[0]!
    const labels = new Set(parallel.map(labelOf))
    // An arrow that the plain end of a step takes needs no word on the other ways to take it.
    return {from, to, label: labels.has('') ? (from === to ? 'again' : '') : [...labels].join(' / ')}
  })
}

function labelOf({on, guard}: ChartTransition): string {
  const words = on === 'done' || on === 'always' ? [guard] : [on, guard]
  return words.flatMap(word => (word === undefined ? [] : inWords(word))).join(' if ')
}

/** Whether the machine can come back to this state by way of another. */
export function isInLoop({transitions}: Statechart, state: string): boolean {
  const after = (name: string) => transitions.filter(({from, to}) => from === name && to !== name).map(({to}) => to)
  const reached = new Set(after(state))
  for (const name of reached) for (const next of after(name)) reached.add(next)
  return reached.has(state)
}

/**
 * The chart with only the states that were entered, and its ends. A state that merely decides where to go next is
 * never reported, so it stays if it leads to one of those.
 */
export function narrowedTo(chart: Statechart, entered: ReadonlySet<string>): Statechart {
  const leadsOn = (name: string) =>
    chart.transitions.some(({from, to, on}) => from === name && on === 'always' && entered.has(to))
  const states = chart.states.filter(
    state => entered.has(state.name) || state.name === chart.initial || state.final || leadsOn(state.name),
  )
  const isKept = (name: string | undefined) => name === undefined || states.some(state => state.name === name)
  return {...chart, states, transitions: chart.transitions.filter(({from, to}) => isKept(from) && isKept(to))}
}
