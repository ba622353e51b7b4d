/** One search at one server: on the whole table, on a partition, or on results that are merged. */
import {assign, setup, type AnyEventObject} from 'xstate'
import type {FoundIn} from '../../src/search/engines/answer/shared-answer.js'
import {mostRowsIn, type Selection, type TaskInputs} from '../../src/search/engines/engine.js'
import {sealSelection, type Task, type TaskResult} from '../../src/search/engines/task.js'
import {SEARCHES, searchOf} from '../kinds/searches.js'
import {childFailed, disposing, failed, Handle, NOTHING, step, type Outcome, type StateNote} from '../steps.js'
import {returnToClient} from './return-to-client.js'
import type {Search, SearchOutcome} from './search.js'

export interface TaskOutcome extends Outcome {
  readonly rounds: number
  /** The most rows in the result, as both servers know it. */
  readonly released: number
  /** Unless it failed. */
  readonly result?: Handle<TaskResult> | undefined
}

interface Context extends Partial<Outcome>, Omit<TaskOutcome, 'error'> {
  readonly task: Task
  readonly shards: number
  readonly loaded?: Handle<TaskInputs>
}

interface Step {
  context: Context
  event: AnyEventObject
}

const input = ({context}: Step) => context.task
const outcomeIn = ({event}: Step) => event['output'] as SearchOutcome

/** What each entry of the registry gives, under a name of its own. */
const eachSearch = <Value>(nameOf: (name: string) => string, valueOf: (name: string, search: Search) => Value) =>
  Object.fromEntries(Object.entries(SEARCHES).map(([name, search]) => [nameOf(name), valueOf(name, search)]))

const guardOf = (name: string) => `needs${name.replace(/^./, first => first.toUpperCase())}`

const searchStates = eachSearch(String, (name, {id, input, description, meta}) => ({
  description,
  meta,
  invoke: {
    id,
    src: name,
    input: ({context}: Step) => input(context.loaded!.value),
    onDone: [
      {guard: 'childFailed', target: 'failed'},
      {guard: 'returnsToClient', target: 'returningToClient', actions: 'countRounds'},
      {target: 'storingResult', actions: 'countRounds'},
    ],
    onError: 'failed',
  },
}))

const toSearch = Object.keys(SEARCHES).map(name => ({guard: guardOf(name), target: name, actions: 'keepLoaded'}))

export const taskMachine = setup({
  types: {context: {} as Context, input: {} as {task: Task}, output: {} as TaskOutcome},
  actors: {
    ...(eachSearch(String, (_, {machine}) => machine) as object),
    disposing,
    startShards: step((task: Task) => task.startShards()),
    load: step(async (task: Task) => new Handle(await task.load())),
    returnToClient,
    storeResult: step(
      async ([inputs, found]: [Handle<TaskInputs>, Handle<Selection>]) =>
        new Handle(await sealSelection(inputs.value, found.value)),
    ),
  },
  guards: {
    ...(eachSearch(guardOf, name => (now: Step) => searchOf(input(now).plan) === name) as object),
    hasShards: ({context}) => context.shards > 1,
    returnsToClient: ({context}) => context.task.returnsToClient,
    childFailed,
  },
  actions: {
    keepLoaded: assign({loaded: ({event}) => event['output'] as Handle<TaskInputs>}),
    countRounds: assign(now => ({rounds: outcomeIn(now).rounds, released: mostRowsIn(outcomeIn(now).found!.value)})),
  },
}).createMachine({
  id: 'task',
  description: 'One search at one server: on the table, on a partition, or on results that are merged.',
  context: ({input}) => ({task: input.task, shards: input.task.shards, rounds: 0, released: 0}),
  output: ({context: {rounds, released, result, error}}) => ({rounds, released, result, error}),
  invoke: {src: 'disposing', input},
  initial: 'splitting',
  states: {
    splitting: {
      description: "The table's size and the servers' cores say over how many pairs of threads its rows are split.",
      meta: {learns: 'Both: the number of shards.'} satisfies StateNote,
      always: [{guard: 'hasShards', target: 'startingShards'}, {target: 'loading'}],
    },
    startingShards: {
      description:
        'Each shard runs base OTs of its own. From here on the shards make the pads of every wide step, and run the rounds on their own rows. They open nothing.',
      meta: {learns: NOTHING} satisfies StateNote,
      invoke: {src: 'startShards', input, onDone: 'loading', onError: 'failed'},
    },
    loading: {
      description: "C1 takes the rows' ciphertext and C2 makes their keystream, which are the two shares.",
      meta: {learns: 'Both: how many rows there are.'} satisfies StateNote,
      invoke: {src: 'load', input, onDone: toSearch as never, onError: 'failed'},
    },
    ...(searchStates as object),
    returningToClient: {
      description: "Makes this server's half of the result, for the client.",
      meta: {paper: 'Algorithm 4, returning the results', learns: NOTHING} satisfies StateNote,
      invoke: {
        id: 'returnToClient',
        src: 'returnToClient',
        input: now => {
          const [{gates, rows}, {isMerge}] = [now.context.loaded!.value, now.context.task]
          return new Handle<FoundIn>({gates, found: outcomeIn(now).found!.value, text: rows.text, isMerge})
        },
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'done', actions: assign({result: ({event}) => event.output.result})},
        ],
        onError: 'failed',
      },
    },
    storingResult: {
      description: 'Encrypts the selected rows under a new seed, for a later merge.',
      meta: {paper: 'Algorithm 7', learns: NOTHING} satisfies StateNote,
      invoke: {
        src: 'storeResult',
        input: now => [now.context.loaded!, outcomeIn(now).found as Handle<Selection>],
        onDone: {target: 'done', actions: assign({result: ({event}) => event.output})},
        onError: 'failed',
      },
    },
    done: {type: 'final', description: 'The task is finished.', meta: {learns: NOTHING} satisfies StateNote},
    failed,
  },
})
