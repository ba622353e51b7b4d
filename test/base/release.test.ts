import {MessagePort} from 'node:worker_threads'
import {expect, it, onTestFinished, vi} from 'vitest'
import {release} from '../../src/base/release.js'

it('frees a long buffer at once, through any long view of it', () => {
  for (const view of [new Uint8Array(1 << 15), new Int32Array(1 << 18).subarray(1 << 17)]) {
    release(view)
    expect(view.buffer.byteLength).toBe(0)
  }
})

it("leaves Node's shared pool alone, at the 64 KB that it has in Node 26", () => {
  const [{poolSize}, moved] = [Buffer, vi.spyOn(MessagePort.prototype, 'postMessage')]
  onTestFinished(() => {
    Buffer.poolSize = poolSize
    moved.mockRestore()
  })
  Buffer.poolSize = 1 << 16
  const pooled = Buffer.allocUnsafe(30_000)
  expect(pooled.buffer.byteLength).toBeGreaterThanOrEqual(1 << 16)
  release(pooled)
  expect(moved).not.toHaveBeenCalled()
})
