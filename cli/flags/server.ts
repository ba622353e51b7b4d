/** What the long-running commands have in common. */
import {Flags} from '@oclif/core'
import {partyFlags} from './home.js'
import {threadsFlag} from './kinds.js'
import {tracingFlags} from './pictures.js'

export const serverFlags = {
  ...partyFlags,
  ...tracingFlags,
  threads: threadsFlag,
  metrics: Flags.string({
    summary: 'Serve /healthz, and /metrics for Prometheus. The host defaults to 127.0.0.1.',
    helpValue: '[HOST:]PORT',
  }),
}

export const linkFlag = Flags.option({
  summary: 'Plan for servers that are side by side, or 6 ms or more apart. Default: as they measure it.',
  options: ['near', 'far'] as const,
})()
