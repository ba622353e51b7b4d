/** A transport of one's own: written, held to the contract, and then used for a query. */
import console from 'node:console'
import {setImmediate} from 'node:timers'
import {fileURLToPath, URL} from 'node:url'
import {skyline} from 'secure-skyline'
import {transportContract} from 'secure-skyline/contracts'

/** Every transport that is made on one `bus` reaches the others. A real adapter would wrap a broker's client. */
function connect(bus) {
  let isOpen = true
  const ping = async () => {
    if (!isOpen) throw new Error('The transport is closed')
  }
  return {
    ping,

    async publish(subject, payload) {
      if (!isOpen) return ping()
      const groups = new Set()
      for (const subscriber of [...bus].filter(({pattern}) => pattern.test(subject))) {
        if (subscriber.group !== undefined) {
          if (groups.has(subscriber.group)) continue
          groups.add(subscriber.group)
          // The member of a group that got this message goes to the back of the line.
          bus.delete(subscriber)
          bus.add(subscriber)
        }
        const copy = new Uint8Array(payload)
        setImmediate(() => bus.has(subscriber) && subscriber.onMessage(copy, subject))
      }
    },

    subscribe(subject, onMessage, group) {
      const pattern = new RegExp(`^${subject.replaceAll('.', '\\.').replaceAll('*', '[^.]+')}$`)
      const subscriber = {pattern, onMessage, group}
      bus.add(subscriber)
      return {unsubscribe: () => void bus.delete(subscriber)}
    },

    async close() {
      isOpen = false
    },
  }
}

for (const check of transportContract) {
  const bus = new Set()
  await check.run([connect(bus), connect(bus)])
  console.log(`passed: ${check.name}`)
}

const patients = fileURLToPath(new URL('patients.csv', import.meta.url))
const {rows} = await skyline(patients, {near: {age: 41, trestbps: 125}, transport: connect(new Set())})
console.log(`rows ${rows.map(({row}) => row).join(' and ')}`)
