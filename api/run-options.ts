/** The options of a query, and of the calls that play all four parties. */
import {z} from 'zod'
import {flag} from '../src/base/options/declare.js'
import {THREADS} from '../src/base/thread-count.js'
import {DEPLOYED, QUESTION} from '../src/search/query/options.js'
import {SHARDS} from '../src/search/shards/count.js'
import {TABLE} from '../src/table/options.js'
import {CALL} from './call-options.js'
import {ENGINE, KEY} from './owner-options.js'
import {CONNECTION} from './party-options.js'
import {LINK} from './server-options.js'

const ANY_QUERY = {
  ...QUESTION,
  ...CALL,
  /** Gives each row its cells as numbers, dates and so on, beside their text. */
  typed: z.boolean().optional(),
}

export const QUERY = {...ANY_QUERY, ...DEPLOYED}

/** How a file is read and encrypted. */
export const LOCAL = {...ENGINE, ...TABLE, ...KEY, ...THREADS}

export const SKYLINE = {
  ...ANY_QUERY,
  ...LOCAL,
  ...LINK,
  ...SHARDS,
  ...CONNECTION,
  nats: flag(z.string(), 'Talk through this open broker, not through memory.', {value: 'URL'}),
}
