/** The options of the owner's calls. */
import {z} from 'zod'
import {flag} from '../src/base/options/declare.js'
import {THREADS} from '../src/base/thread-count.js'
import {CONSENT, EXPIRY, GRANT_TERMS, KEY, NAMED_TABLE} from '../src/parties/owner/options.js'
import {PART_TERMS, ROW_TERMS, UPLOAD_TERMS} from '../src/parties/owner/options.js'
import type {Card} from '../src/trust/access/card.js'
import {CALL} from './call-options.js'
import {IDENTITY} from './party-options.js'

export {ENGINE, KEY} from '../src/parties/owner/options.js'

/** A card, or the path of its `card.json`. What it holds is checked as it is read. */
export const cardOrPath = z
  .custom<Card | string>(value => typeof value === 'string' || (typeof value === 'object' && value !== null))
  .describe('a card or its path')

export const FOUNDING = {
  ...IDENTITY,
  ...KEY,
  c1: flag(cardOrPath, "C1's card.json, to found a deployment.", {value: 'CARD'}),
  c2: flag(cardOrPath, "C2's card.json.", {value: 'CARD'}),
  /** It may be left out only if every party is given a transport. */
  nats: flag(z.string(), 'The broker: nats://HOST:PORT, or tls://HOST:PORT.', {value: 'URL'}),
}

export const CHANGE = {...CALL, ...THREADS}

export const OF_TABLE = {...CHANGE, ...NAMED_TABLE}

export const UPLOAD = {
  ...CHANGE,
  ...UPLOAD_TERMS,
  with: flag(z.array(cardOrPath).readonly(), 'Make a joint table, to which the owner of this card may contribute.', {
    value: 'CARD',
  }),
}

export const CONTRIBUTE = {...CHANGE, ...PART_TERMS}

export const ROWS = {...CHANGE, ...ROW_TERMS}

export const RENEW = {...OF_TABLE, ...EXPIRY}

export const GRANT = {...CHANGE, ...GRANT_TERMS}

export const REVOKE = {
  ...CHANGE,
  table: flag(z.string(), "The table's name.", {value: 'T'}),
  all: flag(z.boolean(), 'End every grant of that client.'),
}

export const DELETE = {...CHANGE, ...CONSENT}

export const LIST = {
  ...CHANGE,
  /** Reads the owner's own copy, as of the last change that C1 acknowledged. */
  offline: z.boolean().optional(),
}
