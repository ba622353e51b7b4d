/// <reference types="node" preserve="true" />
/** `secure-skyline/contracts`: the checks that an adapter must pass. They need no particular test framework. */
export {queueContract} from '../src/net/queue/contract.js'
export {storeContract} from '../src/net/store/contract.js'
export {transportContract} from '../src/net/channel/transport-contract.js'

export type {Check} from '../src/base/contract.js'
