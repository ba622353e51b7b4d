/// <reference types="node" preserve="true" />
/** `secure-skyline/contracts`: the checks that an adapter must pass. They need no particular test framework. */
export {queueContract} from '../src/queue/contract.js'
export {storeContract} from '../src/store/contract.js'
export {transportContract} from '../src/channel/transport-contract.js'

export type {Check} from '../src/contract.js'
