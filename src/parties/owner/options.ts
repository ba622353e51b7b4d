/** What an owner can say of a table, of new rows and of a grant. */
import {z} from 'zod'
import {InputError} from '../../base/errors.js'
import {callback, flag, flagsUnder, requiredFlag, texts, whole, type Options} from '../../base/options/declare.js'
import {option} from '../../base/text/option-names.js'
import {epsilonShape} from '../../search/kinds/figures/epsilon.js'
import {ENGINES} from '../../search/query/choices.js'
import {MODES} from '../../search/query/modes.js'
import {filters} from '../../search/query/options.js'
import {READING, TABLE, TYPING, ZONE} from '../../table/options.js'

const keyFlag = flagsUnder('KEY')

export const KEY = {
  keyBits: keyFlag(z.number(), 'The length of keys for the paillier engine. Default: 2048.', {value: 'B'}),
  allowWeakKey: keyFlag(z.boolean(), 'Allow fewer than 2048 bits, for experiments.'),
}

export const ENGINE = {
  engine: flag(z.enum(ENGINES), "Default: shares. paillier is the paper's, and far slower.", {group: 'TABLE'}),
}

export const NAMED_TABLE = {table: requiredFlag(z.string(), "The table's name.", {value: 'T'})}

export const CONSENT = {
  yes: flag(z.boolean(), 'Go ahead without asking.'),
  /** Asked in place of `yes`. */
  confirm: callback<(question: string) => boolean | Promise<boolean>>().optional(),
}

const FILE = {
  ...NAMED_TABLE,
  dryRun: flag(z.boolean(), 'Check the file, print what would be stored, and change nothing.'),
  includeHidden: flag(z.boolean(), "Take a workbook's hidden rows and columns too."),
  readmit: flag(z.boolean(), 'Let a key that was erased come back.'),
}

const WHOLE_FILE = {
  ...FILE,
  ...TABLE,
  ...CONSENT,
  replace: flag(z.boolean(), 'Make a new version of a table that exists.'),
  key: flag(z.string(), 'The column that identifies rows, for update and erase. It may be omitted.', {value: 'COL'}),
  describe: flag(z.boolean(), "Let clients see each queryable column's range, spread and few categories.", {
    negatable: true,
  }),
  allow: flag(
    z.array(z.enum(MODES)).min(1).readonly(),
    `The modes that clients may use, of ${MODES.join(', ')}. Default: fssp, or those of the joint table.`,
    {value: 'MODE,...', commas: true},
  ),
}

const RENAME = {
  rename: flag(z.record(z.string(), z.string()), "A column of this file, and the joint table's name for it.", {
    value: 'OURS=THEIRS',
  }),
}

export const UPLOAD_TERMS = {
  ...WHOLE_FILE,
  ...ENGINE,
  minPartition: flag(whole(1), 'The fewest rows in a partition. Default: 64.', {value: 'N'}),
}

/** The joint table says which columns can be queried. */
export const PART_TERMS = {...z.object(WHOLE_FILE).omit({columns: true}).shape, ...RENAME}

/** What is not given is as in the version that is replaced. */
export type UploadTerms = Options<typeof UPLOAD_TERMS & typeof RENAME>

export const ROW_TERMS = {...FILE, ...READING, ...TYPING, omit: TABLE.omit}
export type RowTerms = Options<typeof ROW_TERMS>

const bounded = (least: number) => z.union([whole(least, 2 ** 31 - 1), z.literal(['unlimited', Infinity])])

export const EXPIRY = {
  expires: flag(z.date(), 'A time from now (s, m, h, d, w or y), or the start of a UTC day. Default: 90d.', {
    value: '30d',
    read: ([text]) => expiryOf(text!),
  }),
}

export const GRANT_TERMS = {
  ...NAMED_TABLE,
  ...EXPIRY,
  quota: flag(bounded(0), 'Queries in a UTC day. Default: unlimited.', {value: 'N'}),
  maxRows: flag(bounded(0), 'Rows in an answer, or 0 for figures alone. Default: 1000.', {value: 'R'}),
  budget: flag(
    bounded(0),
    "Rows in all answers together, counted afresh. Default: a tenth of the table's and at least 100, or 100 if filtered.",
    {value: 'N|unlimited'},
  ),
  columns: flag(texts.min(1).readonly(), 'The only columns that the client can query or receive. Default: all.', {
    value: 'A,B',
    commas: true,
  }),
  where: flag(filters, "A filter, as in a query. The client's queries run on the rows that pass all of them.", {
    value: 'FILTER',
  }),
  zone: flag(ZONE, "The time zone of the filters' days and times. Default: the column's.", {value: 'NAME'}),
  rowNumbers: flag(z.boolean(), "Show the file's row numbers even to a client that is denied a column or a row.", {
    negatable: true,
  }),
  epsilon: flag(epsilonShape, 'Allow noisy counts and means, up to this privacy loss in all.', {value: 'E'}),
  aggregates: flag(z.record(z.string(), z.string()), 'Allow the mean of COL, with its cells clamped to the bounds.', {
    value: 'COL=LO..HI',
  }),
  reset: flag(z.boolean(), "Start from the defaults, and not from this client's earlier grant."),
}
export type GrantTerms = Options<typeof GRANT_TERMS>

const UNIT_SECONDS = {s: 1, m: 60, h: 3600, d: 86_400, w: 7 * 86_400, y: 365 * 86_400}

function expiryOf(text: string): Date {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdwy])$/.exec(text) ?? []
  if (unit) return new Date(Date.now() + Number(amount) * UNIT_SECONDS[unit as keyof typeof UNIT_SECONDS] * 1000)
  const day = new Date(`${text}T00:00:00Z`)
  if (!Number.isNaN(day.getTime()) && day.toISOString().slice(0, 10) === text) return day
  throw new InputError(`${option('expires')} takes a time such as 30d, 12h or 90s, or a day such as 2031-12-31.`)
}

/** Throws unless the user has agreed to a loss. */
export async function requireConsent({yes, confirm}: Options<typeof CONSENT>, loss: string): Promise<void> {
  if (yes || (await confirm?.(`${loss} Go ahead?`))) return
  throw new InputError(`${loss} Nothing was changed. To go ahead, pass ${option('yes')}.`)
}
