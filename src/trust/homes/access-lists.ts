/** Each owner's newest access list, on C2's disk, so that not even a restored C1 brings back what C2 has seen revoked. */
import {RefusedError} from '../../base/errors.js'
import {Mutex} from '../../base/mutex.js'
import type {Card} from '../access/card.js'
import {accessListShape, admittedBy, type AccessList} from '../access/catalogue.js'
import {issuerOf, ownerOf} from '../access/deployment.js'
import type {Enrolment} from './enrolment.js'
import {FILES, save} from './home.js'
import {fileOf, loadForAllOwners} from './owners-files.js'

type Listener = (list: AccessList, owner: Card) => unknown

export class AccessLists {
  readonly #c2: Enrolment
  readonly #saves = new Mutex()
  readonly #listeners: Listener[] = []
  readonly #newest = new Map<string, AccessList>()
  readonly #owners = new Map<string, Card>()

  constructor(c2: Enrolment) {
    this.#c2 = c2
    this.#owners.set(c2.deployment.owner.identityKey, c2.deployment.owner)
  }

  get all(): ReadonlyMap<string, AccessList> {
    return this.#newest
  }

  newestOf(ownerKey: string): AccessList | undefined {
    return this.#newest.get(ownerKey)
  }

  /** The card of the founder, or of an owner that it is known to have admitted. The founder cannot take that back. */
  cardOf(ownerKey: string): Card | undefined {
    return this.#owners.get(ownerKey)
  }

  async open(): Promise<void> {
    for (const list of await loadForAllOwners(this.#c2.home, FILES.accessList, accessListShape)) this.#take(list)
  }

  /** A list counts as learnt only once each listener has resolved. */
  subscribe(listener: Listener): void {
    this.#listeners.push(listener)
  }

  /** Resolves with that owner's newest list, once it is on disk. Of two lists with one serial, the first stands. */
  async learn(list: AccessList): Promise<AccessList> {
    const {deployment, home} = this.#c2
    const owner = issuerOf(deployment, list)
    if (!owner) throw new RefusedError("That access list is not an owner's.")
    return this.#saves.take(async () => {
      const newest = this.newestOf(owner.identityKey)
      if (newest && newest.serial >= list.serial) return newest
      await save(home, fileOf(deployment, owner, FILES.accessList), list)
      this.#take(list)
      for (const listener of this.#listeners) await listener(list, owner)
      return list
    })
  }

  #take(list: AccessList): void {
    const {deployment} = this.#c2
    const owner = ownerOf(deployment, list)
    this.#newest.set(owner.identityKey, list)
    for (const card of [owner, ...admittedBy(deployment, list).map(({owner}) => owner)]) {
      this.#owners.set(card.identityKey, card)
    }
  }
}
