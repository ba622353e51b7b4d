/// <reference types="node" preserve="true" />
/** The library. Whatever is exported here is a promise for good. */
export {explain, skyline, type SkylineOptions} from './skyline.js'
export {Owner} from './owner.js'
export {Client} from './client.js'
export {C1} from './c1.js'
export {C2} from './c2.js'
export {protect, type ProtectOptions} from './protect.js'
export {status, type PartyStatus, type Status} from './status.js'
export {clientUi, ui, type ClientUiOptions, type UiOptions} from './ui.js'
export {SecureDominance} from './dominance.js'
export {statecharts, type ChartState, type ChartTransition, type Statechart} from './statecharts.js'
export {fingerprintOf} from '../src/trust/access/card.js'
export {InputError, RefusedError, SkylineError, UnavailableError} from '../src/base/errors.js'
export {MAX_ATTEMPTS, type TaskQueue} from '../src/net/queue/queue.js'
export {MAX_PAYLOAD_BYTES, type Transport} from '../src/net/transport/transport.js'

export type {AuditChange, AuditCheck, AuditEntry, AuditOptions, AuditReport, AuditSum} from './audit.js'
export type {ClientSession} from './client.js'
export type {Estimate, Explanation} from '../src/search/query/explanation.js'
export type {
  ChangeOptions,
  ChangeOutcome,
  ChangeSummary,
  ContributeOptions,
  DownloadedTable,
  GrantOptions,
  RowOptions,
  UploadOptions,
} from './owner.js'
export type {GrantSummary, OwnerSummary, TableSummary} from '../src/parties/summary.js'
export type {RunningPage} from './ui.js'
export type {QueryOptions} from './query-options.js'
export type {RunningServer} from './runtime/serve.js'
export type {ClearedCheck} from '../src/parties/peer-guard.js'
export type {TableFault} from '../src/parties/status.js'
export type {Card} from '../src/trust/access/card.js'
export type {Deployment} from '../src/trust/access/deployment.js'
export type {ErrorCode} from '../src/base/errors.js'
export type {Answer, AnswerRow, Figures, Progress, TypedValue} from '../src/search/query/answer.js'
export type {FilterObject} from '../src/search/query/filter.js'
export type {Store} from '../src/net/store/store.js'
export type {Wire} from '../src/net/channel/wire.js'
