/** The skyline, then the skyline of the rest, and so on. It is searched for as a skyline is. */
import {count} from '../../../base/text/wording.js'
import type {KindDefinition} from '../kind.js'
import {skyline} from '../skyline/definition.js'

export const layers: KindDefinition = {
  ...skyline,
  askedBy: ['layers'],
  takes: ['pad', 'by', 'ifMissing', 'limit'],
  reason: "A row's layer does not follow from how many rows dominate it.",
  // `bssp` drops the flagged rows, of which the next layer is made.
  modes: ['fssp', 'partitioned', 'pruned'],
  settingsOf: ({layers = 1, pad = 1}) => ({kind: 'layers', layers, pad}),
  learns(plan, names) {
    const {servers, client} = skyline.learns(plan, names)
    return {
      servers: [`That ${count(plan.layers, 'layer')} are asked for. Not the size of any one.`, ...servers],
      client,
    }
  },
}
