/** The rows that no other dominates, or with a band, those that few do. */
import {count} from '../../../base/text/wording.js'
import {skylineOpenings} from '../../engines/openings.js'
import {engineOf} from '../../engines/registry.js'
import {ENGINES} from '../../query/choices.js'
import {MODES} from '../../query/modes.js'
import {isGrouped} from '../../query/plan.js'
import type {KindDefinition} from '../kind.js'

export const skyline: KindDefinition = {
  askedBy: [],
  takes: ['band', 'pad', 'by', 'ifMissing', 'limit'],
  reason: '',
  modes: MODES,
  engines: ENGINES,
  settingsOf: ({band = 1, pad = 1}) => ({kind: 'skyline', band, pad}),
  search({protocol, layout}) {
    if (protocol === 'pruned') return 'pruning'
    return engineOf(layout.engine).findsOneBy === 'zeroTest' ? 'loopingOnPaillier' : 'loopingOnShares'
  },
  openings: skylineOpenings,
  mostRows: ({limit = Infinity, layout}) => Math.min(limit, layout.rows),
  seconds: (plan, link, answerRows) => engineOf(plan.layout.engine).seconds(plan, link, answerRows),
  learns(plan) {
    const {band, pad, limit, protocol, ranges, keepsMissing, hidden} = plan
    const padded = protocol === 'fssp' ? `, rounded up to a multiple of ${pad}` : `, rounded up to at least ${pad}`
    const servers = [
      hidden &&
        "The answer's size can still betray a column: one with few values makes for many ties. Padding blurs it.",
      ranges && 'That some column is asked for a range, but not which.',
      keepsMissing && 'That some column takes a missing cell for its worst value, but not which.',
      band > 1 && `That the band is ${band} deep.`,
      limit !== undefined &&
        `That at most ${count(limit, 'row')} may return. Not the scales by which the best are kept.`,
      `How many rows the answer has${isGrouped(plan) ? ' in all groups together' : ''}${pad > 1 ? padded : ''}.`,
    ]
    const client = [
      'The rows of the answer.',
      limit !== undefined && `Whether the answer has more than ${count(limit, 'row')}.`,
    ]
    return {servers: servers.filter(isText), client: client.filter(isText)}
  },
}

const isText = (sentence: unknown) => typeof sentence === 'string'
