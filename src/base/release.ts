/**
 * Frees a buffer now. Node's ciphers allocate their output on every call, gigabytes of it in a large query, and left to
 * the garbage collector that costs more than the encryption. Moving a buffer to a closed port is the way to drop it.
 */
import {MessageChannel} from 'node:worker_threads'

const nowhere = new MessageChannel().port1
nowhere.close()

/** Smaller buffers are cheaper to leave. */
const LEAST_BYTES = 16384

/** Frees all the memory behind this view: no other view of it may still be in use. */
export function release({buffer, byteLength}: Uint8Array | Int32Array): void {
  // Node cuts short Buffers from a pool that they share, whose size differs between its releases.
  const mayBePooled = byteLength < Math.min(buffer.byteLength, Buffer.poolSize)
  if (buffer.byteLength >= LEAST_BYTES && !mayBePooled) nowhere.postMessage(undefined, [buffer as ArrayBuffer])
}
