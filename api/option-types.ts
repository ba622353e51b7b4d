/** The options of the library's calls, for `checkOptions`. A call whose list lacks one of its options does not compile. */

const [text, number, flag, callback] = ['a string', 'a number', 'true or false', 'a function'] as const
const texts = 'an array of strings'

export const SIGNAL = {signal: 'an AbortSignal'} as const
export const CALL = {...SIGNAL, onProgress: callback, onNotice: callback} as const
export const KEY = {keyBits: number, allowWeakKey: flag} as const
export const HOME = {home: text, passphrase: 'a string or a function', onWarning: callback} as const
export const PARTY = {
  ...HOME,
  transport: 'a Transport',
  brokerCa: text,
  brokerCert: text,
  brokerKey: text,
  brokerCreds: text,
  brokerTlsFirst: flag,
  observer: callback,
} as const

export const QUERY = {
  ...CALL,
  near: 'an object with a value for each column',
  min: texts,
  max: texts,
  where: 'an array of strings or filters',
  by: 'a string or an array of strings',
  top: number,
  scale: 'an object with a value for each column',
  hideColumns: flag,
  typed: flag,
  explain: flag,
  band: number,
  limit: number,
  pad: number,
  protocol: text,
  partitions: 'a string or a number',
  merge: text,
  timeout: number,
  onSchema: callback,
} as const

export const READING = {
  missing: texts,
  keep: texts,
  censored: text,
  header: flag,
  delimiter: text,
  decimal: text,
  dateOrder: text,
  century: number,
  timeFields: text,
  encoding: text,
  records: text,
  sheet: text,
} as const

export const TABLE = {
  ...READING,
  columns: texts,
  omit: texts,
  only: texts,
  text: texts,
  order: 'an object with an array for each column',
} as const

/** Those of a call that plays all four parties. */
export const LOCAL = {...TABLE, ...KEY, engine: text, threads: number} as const
export const SKYLINE = {
  ...QUERY,
  ...LOCAL,
  nats: text,
  transport: 'a Transport',
  link: text,
  observer: callback,
  onTable: callback,
} as const

export const FOUNDING = {...KEY, c1: 'a string or an object', c2: 'a string or an object', nats: text} as const
export const OF_TABLE = {...CALL, table: text} as const
export const UPLOAD = {
  ...OF_TABLE,
  ...TABLE,
  engine: text,
  allow: texts,
  minPartition: number,
  replace: flag,
  threads: number,
  key: text,
  describe: flag,
  dryRun: flag,
  confirm: callback,
} as const
export const GRANT = {
  ...OF_TABLE,
  expires: 'a Date',
  quota: number,
  maxRows: number,
  columns: texts,
  where: QUERY.where,
} as const
export const AUDIT = {...SIGNAL, since: text, server: text, verify: flag, onNotice: callback} as const
export const BROKER = {
  clients: 'an array of strings or objects',
  store: text,
  tls: 'an object',
  sync: flag,
  include: text,
  reset: flag,
} as const
export const BROKER_TLS = {cert: text, key: text} as const

const SERVE = {...SIGNAL, threads: number, onLog: callback, metrics: 'a string or a number'} as const
export const C1_WORK = {...SERVE, replicas: number, queue: 'a TaskQueue', link: text, taskKeys: 'an object'} as const
export const C1_SERVE = {
  ...C1_WORK,
  store: 'a Store',
  maxQueries: number,
  maxQueued: number,
  maxMemory: number,
} as const
export const C2_SERVE = {...SERVE, maxTasks: number} as const
