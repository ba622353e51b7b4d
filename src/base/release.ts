/**
 * Frees a buffer now. Node's ciphers allocate their output on every call, gigabytes of it in a large query, and left to
 * the garbage collector that costs more than the encryption. Moving a buffer to a closed port is the way to drop it.
 */
import {MessageChannel} from 'node:worker_threads'

const nowhere = new MessageChannel().port1
nowhere.close()

/** Smaller buffers are cheaper to leave, and may be Node's shared pool, whose size differs between releases. */
const LEAST_BYTES = 2 * Buffer.poolSize

/** Frees all the memory behind this view: no other view of it may still be in use. */
export function release({buffer}: Uint8Array | Int32Array): void {
  if (buffer.byteLength >= LEAST_BYTES) nowhere.postMessage(undefined, [buffer as ArrayBuffer])
}
