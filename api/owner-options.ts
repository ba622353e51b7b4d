/** The options of the owner's calls. */
import {z} from 'zod'
import {InputError} from '../src/base/errors.js'
import {callback, flag, flagsUnder, requiredFlag, texts, whole} from '../src/base/options/declare.js'
import {option} from '../src/base/text/option-names.js'
import {THREADS} from '../src/base/thread-count.js'
import {ENGINES} from '../src/search/query/choices.js'
import {MODES} from '../src/search/query/modes.js'
import {filters} from '../src/search/query/options.js'
import {READING, TABLE} from '../src/table/options.js'
import type {Card} from '../src/trust/access/card.js'
import {CALL} from './call-options.js'

/** A card, or the path of its `card.json`. What it holds is checked as it is read. */
export const cardOrPath = z
  .custom<Card | string>(value => typeof value === 'string' || (typeof value === 'object' && value !== null))
  .describe('a card or its path')

const keyFlag = flagsUnder('KEY')

export const KEY = {
  keyBits: keyFlag(z.number(), 'The length of the Paillier key. Default: 2048.', {value: 'B'}),
  allowWeakKey: keyFlag(z.boolean(), 'Allow fewer than 2048 bits, for experiments.'),
}

export const FOUNDING = {
  ...KEY,
  c1: requiredFlag(cardOrPath, "C1's card.json.", {value: 'CARD'}),
  c2: requiredFlag(cardOrPath, "C2's card.json.", {value: 'CARD'}),
  /** It may be left out only if every party is given a transport. */
  nats: flag(z.string(), 'The broker: nats://HOST:PORT, or tls://HOST:PORT.', {value: 'URL'}),
}

export const CHANGE = {...CALL, ...THREADS}

export const OF_TABLE = {...CHANGE, table: requiredFlag(z.string(), "The table's name.", {value: 'T'})}

export const ENGINE = {
  engine: flag(z.enum(ENGINES), "Default: shares. paillier is the paper's, and far slower.", {group: 'TABLE'}),
}

export const UPLOAD = {
  ...OF_TABLE,
  ...ENGINE,
  ...TABLE,
  replace: flag(z.boolean(), 'Make a new version of a table that exists.'),
  key: flag(z.string(), 'The column that identifies rows, for update and erase. It may be omitted.', {value: 'COL'}),
  describe: flag(z.boolean(), "Let clients see each queryable column's range, spread and few categories.", {
    negatable: true,
  }),
  dryRun: flag(z.boolean(), 'Print how the file is read and what clients would receive, and send nothing.'),
  allow: flag(
    z.array(z.enum(MODES)).readonly(),
    `The modes that clients may use, of ${MODES.join(', ')}. Default: fssp.`,
    {value: 'MODE,...', commas: true},
  ),
  minPartition: flag(whole(1), 'The fewest rows in a partition. Default: 64.', {value: 'N'}),
  /** Asked before a table is replaced by one with fewer than half its rows. */
  confirm: callback<(question: string) => boolean | Promise<boolean>>().optional(),
}

export const ROWS = {...OF_TABLE, ...READING, omit: TABLE.omit}

export const RENEW = {
  ...OF_TABLE,
  expires: flag(z.date(), 'A time from now (s, m, h, d, w or y), or the start of a UTC day. Default: 90d.', {
    value: '30d',
    read: ([text]) => expiryOf(text!),
  }),
}

export const GRANT = {
  ...RENEW,
  quota: flag(whole(0), 'Queries in a UTC day. Default: any number.', {value: 'N'}),
  maxRows: flag(z.union([whole(1, 2 ** 31 - 1), z.literal(Infinity)]), 'Rows in an answer. Default: 1000.', {
    value: 'R',
  }),
  columns: flag(texts.readonly(), 'The only columns that the client can query or receive. Default: all.', {
    value: 'A,B',
    commas: true,
  }),
  where: flag(filters, "A filter, as in a query. The client's queries run on the rows that pass all of them.", {
    value: 'FILTER',
  }),
}

export const REVOKE = {
  ...CHANGE,
  table: flag(z.string(), "The table's name.", {value: 'T'}),
  all: flag(z.boolean(), 'End every grant of that client.'),
}

export const LIST = {
  ...CHANGE,
  /** Reads the owner's own copy, as of the last change that C1 acknowledged. */
  offline: z.boolean().optional(),
}

const UNIT_SECONDS = {s: 1, m: 60, h: 3600, d: 86_400, w: 7 * 86_400, y: 365 * 86_400}

function expiryOf(text: string): Date {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdwy])$/.exec(text) ?? []
  if (unit) return new Date(Date.now() + Number(amount) * UNIT_SECONDS[unit as keyof typeof UNIT_SECONDS] * 1000)
  const day = new Date(`${text}T00:00:00Z`)
  if (!Number.isNaN(day.getTime()) && day.toISOString().slice(0, 10) === text) return day
  throw new InputError(`${option('expires')} takes a time such as 30d, 12h or 90s, or a day such as 2031-12-31.`)
}
