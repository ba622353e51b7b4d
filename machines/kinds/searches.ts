/** The machines that search, each under the name of its state in a task. */
import type {SearchName} from '../../src/search/kinds/kind.js'
import {kindOf} from '../../src/search/kinds/registry.js'
import type {Plan} from '../../src/search/query/plan.js'
import {loopingOnPaillier, loopingOnShares} from '../protocol/fssp.js'
import {pruning} from '../protocol/pruned.js'
import type {Search} from '../protocol/search.js'
import {makingFigures} from './figures.js'
import {selectingTop} from './top.js'

export const SEARCHES: Record<SearchName, Search> = {
  loopingOnShares,
  loopingOnPaillier,
  pruning,
  selectingTop,
  makingFigures,
}

export const searchOf = (plan: Plan): SearchName => kindOf(plan).search(plan)
