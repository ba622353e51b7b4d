/** Rewrites docs/statecharts.md. A test fails while that page is stale. */
import {writeFileSync} from 'node:fs'
import {STATECHARTS_PAGE, statechartsPage} from './statecharts-page.js'

writeFileSync(STATECHARTS_PAGE, statechartsPage())
