/** A slow or distant link on loopback: a TCP proxy that holds each connection, each way, to a rate and a delay. */
import {once} from 'node:events'
import {connect, createServer, type AddressInfo, type Socket} from 'node:net'

export interface LinkOptions {
  mbitPerSecond: number
  oneWayMs?: number
}

/** What the link holds besides that which is travelling. Past it, the sender is made to wait, as by a router's queue. */
const QUEUE_BYTES = 256 * 1024
const PACKET_BYTES = 16 * 1024

/** Resolves with the URL at which the broker at `url` is reached over the link. */
export async function startLink(url: string, options: LinkOptions) {
  const sockets = new Set<Socket>()
  const server = createServer(near => {
    const far = connect(Number(new URL(url).port), '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from.once('close', () => sockets.delete(from)))
      forward(from.setNoDelay(true), to, options)
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `nats://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}

function forward(from: Socket, to: Socket, {mbitPerSecond, oneWayMs = 0}: LinkOptions): void {
  const bytesPerMs = mbitPerSecond * 125
  const capacity = QUEUE_BYTES + (oneWayMs + 5) * bytesPerMs
  const packets: {arrives: number; bytes: Buffer | undefined}[] = []
  let [held, busyUntil] = [0, 0]

  function put(bytes?: Buffer): void {
    held += bytes?.length ?? 0
    busyUntil = Math.max(busyUntil, performance.now()) + (bytes?.length ?? 0) / bytesPerMs
    if (packets.push({arrives: busyUntil + oneWayMs, bytes}) === 1) pump()
  }

  function pump(): void {
    to.cork()
    while (packets.length > 0 && packets[0]!.arrives <= performance.now()) {
      const {bytes} = packets.shift()!
      held -= bytes?.length ?? 0
      if (bytes) to.write(bytes)
      else to.end()
    }
    to.uncork()
    if (held < capacity) from.resume()
    if (packets.length > 0 && !to.destroyed) setTimeout(pump, packets[0]!.arrives - performance.now())
  }

  from.on('data', chunk => {
    for (let at = 0; at < chunk.length; at += PACKET_BYTES) put(chunk.subarray(at, at + PACKET_BYTES))
    if (held >= capacity) from.pause()
  })
  from.on('error', () => undefined).on('close', () => put())
}
