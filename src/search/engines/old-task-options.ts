/** The options of a task as its callers still give them. This file goes once they have moved. */
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import type {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import type {SealedRows, Sealer} from '../stored/sealed-rows.js'
import {openSeed} from '../stored/seed.js'
import type {TaskOptions, TaskResult} from './task.js'

export interface OldTaskOptions extends Omit<TaskOptions, 'server' | 'from' | 'to'> {
  server: {role: 'c1'; key: PublicKey; threads: PaillierThreads} | {role: 'c2'; decryptor: Decryptor; sealer: Sealer}
  from: {sealedSeed: Uint8Array; streams?: ReadonlyMap<string, Uint8Array>} | {parcels: readonly SealedRows[]}
  to: {client: (half: Uint8Array) => Promise<void>} | {parcels: (parcels: SealedRows[]) => Promise<void>}
}

export function modernised(given: TaskOptions | OldTaskOptions): {
  options: TaskOptions
  deliver: (result: TaskResult) => Promise<void>
} {
  if (typeof given.to === 'string') return {options: given as TaskOptions, deliver: () => Promise.resolve()}
  const {server, from, to} = given as OldTaskOptions
  const part = ({sealedSeed, streams}: Extract<typeof from, {sealedSeed: unknown}>) =>
    server.role === 'c1' ? {streams: streams!} : {seed: openSeed(sealedSeed, server.decryptor)}
  const options: TaskOptions = {
    ...given,
    server: server.role === 'c1' ? {role: 'c1', paillier: server} : {...server, paillier: server.decryptor},
    from: 'parcels' in from ? {sealedRows: from.parcels} : {parts: [part(from)]},
    to: 'client' in to ? 'client' : 'sealedRows',
  }
  const deliver = async (result: TaskResult) => {
    if ('client' in to && 'half' in result) await to.client(result.half)
    if ('parcels' in to && 'sealedRows' in result && server.role === 'c1') await to.parcels(result.sealedRows)
  }
  return {options, deliver}
}
