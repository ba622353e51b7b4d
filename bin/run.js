#!/usr/bin/env node
import {execute, settings} from '@oclif/core'

// Else NODE_ENV=test or development has oclif look for TypeScript sources, and a loader for them.
settings.enableAutoTranspile = false

await execute({dir: import.meta.url})
