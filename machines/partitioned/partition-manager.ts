/**
 * Algorithm 7 and lazy merging: the rows are dealt to partitions, and their results are merged until one is left.
 * The paper's exit test counts idle threads, and can end early or hang. This one ends when no task is out.
 */
import {assign, enqueueActions, setup, type AnyEventObject, type DoneActorEvent} from 'xstate'
import type {DispatchedTask} from '../../src/parties/c1/partitioned/dispatch.js'
import type {PartitionedQuery} from '../../src/parties/c1/partitioned/query.js'
import type {TaskOutput} from '../../src/parties/c1/task-call.js'
import type {Cost} from '../../src/parties/messages.js'
import {dispatchMachine, type Dispatched} from './dispatch.js'
import {childFailed, failed, Handle, NOTHING, type StateNote} from '../steps.js'

/** Bounds what one query keeps in the queue, and so how many workers it can keep busy. */
const MOST_OUT = 512

/** Its cost is that of the tasks that are done. */
export interface Context extends Cost {
  readonly query: PartitionedQuery
  readonly partitions: number
  /** Partitions run side by side, so only the one with the most exchanges lies on the critical path. */
  readonly longestPartition: number
  readonly uncomputed: readonly DispatchedTask[]
  readonly unmerged: readonly Handle<TaskOutput>[]
  readonly unmergedRows: number
  /** Tasks that were handed out and are not back. */
  readonly out: number
  readonly error?: unknown
}

type TaskDone = Omit<DoneActorEvent<Dispatched>, 'type'> & {type: `xstate.done.actor.dispatch.${string}`}

const NO_COST: Cost = {rounds: 0, tasks: 0, messages: 0, bytes: 0, exchanges: 0, shards: 1}

const plus = (total: Cost, {rounds, tasks, messages, bytes, exchanges}: Cost): Cost => ({
  rounds: total.rounds + rounds,
  tasks: total.tasks + tasks,
  shards: total.shards,
  messages: total.messages + messages,
  bytes: total.bytes + bytes,
  exchanges: total.exchanges + exchanges,
})

const itsOutput = ({event}: {event: AnyEventObject}) => (event['output'] as Dispatched).made!

const resultsIn = ({unmerged}: Context) => unmerged.map(({value}) => value)

export const partitionManagerMachine = setup({
  types: {
    context: {} as Context,
    input: {} as {query: PartitionedQuery},
    events: {} as TaskDone,
    output: {} as Dispatched,
  },
  actors: {dispatch: dispatchMachine},
  guards: {
    childFailed,
    hasTaskAndRoom: ({context}) => context.uncomputed.length > 0 && context.out < MOST_OUT,
    noTaskIsLeft: ({context}) => context.uncomputed.length + context.out === 0,
    hasEnoughToMerge: ({context}) => context.unmerged.length > 1 && context.unmergedRows >= context.query.mergeRows,
  },
  actions: {
    // Dealing costs messages, but runs no loop and so is not counted as a task.
    takePartitions: assign(({context}, {value: dealt}: Handle<TaskOutput>) => {
      const uncomputed = context.query.partitions(dealt)
      return {...plus(context, {...dealt.cost, tasks: 0}), uncomputed, partitions: uncomputed.length}
    }),
    handOut: enqueueActions(({enqueue, context: {uncomputed, partitions, out, tasks}}) => {
      // Merges queue behind all partitions.
      const number = tasks + out + 1
      const id = number <= partitions ? `dispatch.partition.${number}` : `dispatch.merge.${number - partitions}`
      enqueue.spawnChild('dispatch', {id, input: {task: uncomputed[0]!}})
      enqueue.assign({uncomputed: uncomputed.slice(1), out: out + 1})
    }),
    takeResult: enqueueActions(({enqueue, context, event: {actorId, output}}) => {
      const {sealedRows, cost} = output.made!.value
      const isPartition = actorId.startsWith('dispatch.partition.')
      const beyond = Math.max(0, cost.exchanges - (isPartition ? context.longestPartition : 0))
      enqueue.stopChild(actorId)
      enqueue.assign({
        ...plus(context, {...cost, exchanges: beyond}),
        longestPartition: context.longestPartition + (isPartition ? beyond : 0),
        unmerged: [...context.unmerged, output.made!],
        unmergedRows: context.unmergedRows + sealedRows[0]!.rows,
        out: context.out - 1,
      })
    }),
    merge: assign(({context}) => ({
      uncomputed: [...context.uncomputed, context.query.merge(resultsIn(context), 'sealedRows')],
      unmerged: [],
      unmergedRows: 0,
    })),
    countLastMerge: assign(({context}, {value}: Handle<TaskOutput>) => plus(context, value.cost)),
    report: ({context}, phase: string) => context.query.report(phase),
  },
}).createMachine({
  id: 'partitionManager',
  description: 'One partitioned query at C1.',
  context: ({input: {query}}) => ({
    ...{query, partitions: 0, longestPartition: 0, uncomputed: [], unmerged: [], unmergedRows: 0, out: 0},
    ...NO_COST,
  }),
  initial: 'dealing',
  output: ({context: {error}, event}) => ({made: event.output as Dispatched['made'], error}),
  states: {
    dealing: {
      description: 'Deals the rows to partitions, at random and afresh for this query.',
      meta: {
        paper: 'Algorithm 7, line 1',
        learns: 'Both: which stored rows are in each partition.',
      } satisfies StateNote,
      entry: {type: 'report', params: 'dealing'},
      invoke: {
        id: 'dealing',
        src: 'dispatch',
        input: ({context}) => ({task: context.query.deal()}),
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {
            target: 'handingOut',
            actions: [
              {type: 'takePartitions', params: itsOutput},
              {type: 'report', params: 'computingPartitions'},
            ],
          },
        ],
        onError: 'failed',
      },
    },
    handingOut: {
      description: 'Hands out each uncomputed partition as a task.',
      meta: {paper: 'Algorithm 7, lines 8 and 9', learns: NOTHING} satisfies StateNote,
      always: [{guard: 'hasTaskAndRoom', actions: 'handOut'}, {target: 'waiting'}],
    },
    waiting: {
      description: 'Waits until a task is done.',
      meta: {
        paper: 'Algorithm 7, lines 13 and 14',
        learns: "Both: the size of each task's result.",
      } satisfies StateNote,
      on: {
        'xstate.done.actor.dispatch.*': [
          {guard: 'childFailed', target: 'failed'},
          {target: 'merging', actions: 'takeResult'},
        ],
      },
    },
    merging: {
      description: 'Makes a new partition of the results: eagerly of any two, or lazily once they hold enough rows.',
      meta: {paper: 'Algorithm 7, lines 15 to 17, and lazy merging', learns: NOTHING} satisfies StateNote,
      always: [
        {guard: 'noTaskIsLeft', target: 'mergingLast'},
        {guard: 'hasEnoughToMerge', target: 'handingOut', actions: 'merge'},
        {target: 'handingOut'},
      ],
    },
    mergingLast: {
      description: 'Merges all that is left, under the limit, into the two halves of the answer.',
      meta: {paper: 'Algorithm 7, line 11', learns: 'Both: the size of the answer.'} satisfies StateNote,
      entry: {type: 'report', params: 'mergingResults'},
      invoke: {
        id: 'lastMerge',
        src: 'dispatch',
        input: ({context}) => ({task: context.query.merge(resultsIn(context), 'client')}),
        onDone: [
          {guard: 'childFailed', target: 'failed'},
          {target: 'done', actions: {type: 'countLastMerge', params: itsOutput}},
        ],
        onError: 'failed',
      },
    },
    done: {
      description: 'C1 holds both halves of the answer.',
      meta: {learns: NOTHING} satisfies StateNote,
      type: 'final',
      output: (now: {context: Context; event: AnyEventObject}) =>
        new Handle<TaskOutput>({...itsOutput(now).value, cost: plus(now.context, NO_COST)}),
    },
    failed,
  },
})
