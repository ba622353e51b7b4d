/** The names of one deployment's JetStream streams, and of their subjects. */
import {checkToken} from '../transport/subjects.js'

/** Stored tables; tasks and their results; and the work queue, which holds only the tasks' ids. */
export const STREAMS = ['tables', 'tasks', 'work'] as const
export type StreamRole = (typeof STREAMS)[number]

export function streamName(namespace: string, role: StreamRole): string {
  return `skyline-${checkToken(namespace)}-${role}`
}

/** Signals between the submitter and the workers belong to no stream. */
export function subjectPrefix(namespace: string, role: StreamRole | 'signals'): string {
  return `skyline-store.${checkToken(namespace)}.${role}.`
}

/** The one consumer of the work queue, which all workers share. */
export const CONSUMER = 'workers'
