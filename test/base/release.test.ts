import {expect, test, vi} from 'vitest'

test('a large buffer is freed at once', async () => {
  const {release} = await import('../../src/base/release.js')
  const large = new Uint8Array(2 ** 20)
  release(large)
  expect(large.length).toBe(0)
})

test("a view of Node's pool is left alone, however large the pool is", async () => {
  const usual = Buffer.poolSize
  Buffer.poolSize = 2 ** 16
  try {
    vi.resetModules()
    const {release} = await import('../../src/base/release.js')
    const [, pooled] = [Buffer.allocUnsafe(30_000), Buffer.allocUnsafe(30_000)]
    expect(pooled.buffer.byteLength).toBeGreaterThanOrEqual(2 ** 16)
    release(pooled)
    expect(pooled.length).toBe(30_000)
  } finally {
    Buffer.poolSize = usual
  }
})
