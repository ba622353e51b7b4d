/** One task of a partitioned query, with all that it needs, so that any process of C1 can do it, and do it again. */
import type {Parcel} from '../../engines/parcel.js'
import {UnavailableError} from '../../errors.js'
import type {Cost} from '../messages.js'
import {TaskCall, type Commission, type Courier, type Order, type Workshop} from './task-call.js'

export interface Assignment extends Pick<Order, 'from' | 'deal'> {
  readonly commission: Commission
  /** The last merge alone is limited, and goes to the client. */
  readonly isLast: boolean
}

/** All that one attempt made. It is kept or dropped whole, so no seal or half ever meets one of another attempt. */
export interface Product {
  readonly parcels: readonly Parcel[]
  readonly halves?: {readonly attempt: string; readonly masks: Uint8Array; readonly masked: Uint8Array}
  readonly cost: Cost
}

export class Attempt {
  readonly call: TaskCall
  #made: Omit<Product, 'cost'> = {parcels: []}

  constructor(workshop: Workshop, {commission, from, deal, isLast}: Assignment, onProgress?: Order['onProgress']) {
    let masks: Uint8Array
    const client: Courier = {
      masks: (_, half) => (masks = half),
      masked: (attempt, masked) => (this.#made = {parcels: [], halves: {attempt, masks, masked}}),
    }
    const parcels = (parcels: Parcel[]) => Promise.resolve(void (this.#made = {parcels}))
    this.call = new TaskCall(workshop, commission, {from, deal, to: isLast ? {client} : {parcels}, onProgress})
  }

  product(cost: Cost): Product {
    return {...this.#made, cost}
  }

  /** Another replica may do better than one that was lost, busy or draining. If none answered, there is no other. */
  isWorthRepeating(error: unknown): boolean {
    return error instanceof UnavailableError && this.call.hasReachedC2
  }
}
