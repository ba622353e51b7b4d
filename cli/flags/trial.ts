/** What `init` and `up` take. */
import {Flags} from '@oclif/core'
import {KEY} from '../../api/owner-options.js'
import {flagsOf} from './declared.js'
import {argument} from './kinds.js'

export const trialArguments = {dir: argument("The folder for the four homes, nats.conf and the broker's store.")}

export const trialFlags = {
  ...flagsOf(KEY),
  port: Flags.integer({summary: "The broker's port on 127.0.0.1. Default: 4222.", helpValue: 'P', min: 1, max: 65_535}),
}

export const nextSteps = (dir: string) => [
  `  skyline owner upload FILE --table T --home ${dir}/owner`,
  `  skyline owner grant ${dir}/client/card.json --table T --home ${dir}/owner`,
  `  skyline client query T --min COL --home ${dir}/client`,
]
