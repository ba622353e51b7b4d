/**
 * Ports for servers that are started, killed and started again. They lie below those that the system hands out, so no
 * other socket takes one meanwhile. A process owns a block of them for as long as it listens on the block's first.
 */
import {once} from 'node:events'
import {createServer, type Server} from 'node:net'

const [FIRST, END, BLOCK] = [20_000, 32_000, 100]

async function listenOn(port: number): Promise<Server | undefined> {
  const server = createServer().unref()
  return once(server.listen(port, '127.0.0.1'), 'listening').then(
    () => server,
    () => undefined,
  )
}

async function* ownPorts() {
  for (let first = FIRST; first < END; first += BLOCK) {
    if (!(await listenOn(first))) continue
    for (let port = first + 1; port < first + BLOCK; port++) {
      const probe = await listenOn(port)
      if (probe) yield once(probe.close(), 'close').then(() => port)
    }
  }
  throw new Error(`No port from ${FIRST} to ${END} is free.`)
}

const ports = ownPorts()

export const freePort = async (): Promise<number> => (await ports.next()).value
