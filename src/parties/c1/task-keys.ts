/**
 * The keys under which tasks rest in the queue. Each is drawn for one task, lives in memory only, and is dropped when the
 * task ends, so what the broker keeps of a task can never be opened again.
 */
export class TaskKeys extends Map<string, Uint8Array> {}
