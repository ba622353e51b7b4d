import {execFile} from 'node:child_process'
import {promisify} from 'node:util'
import {expect, it} from 'vitest'
import * as contracts from '../../api/contracts.js'
import * as library from '../../api/index.js'

const linesOf = async script => (await promisify(execFile)(process.execPath, [script])).stdout.trim().split('\n')

it('answers the one-call example', async () => {
  expect(await linesOf('examples/one-call.js')).toEqual(['1 Canal Street', '2 Mill Lane'])
})

it("passes the contract with the example's transport, and answers the paper's example over it", async () => {
  const passed = contracts.transportContract.map(({name}) => `passed: ${name}`)
  expect(await linesOf('examples/custom-transport.js')).toEqual([...passed, 'rows 1 and 2'])
})

it('exports what it has promised, and nothing more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'C1',
    'C2',
    'Client',
    'InputError',
    'MAX_ATTEMPTS',
    'MAX_PAYLOAD_BYTES',
    'Owner',
    'RefusedError',
    'SecureDominance',
    'SkylineError',
    'UnavailableError',
    'clientUi',
    'explain',
    'fingerprintOf',
    'protect',
    'skyline',
    'statecharts',
    'status',
    'ui',
  ])
  expect(Object.keys(contracts).sort()).toEqual(['queueContract', 'storeContract', 'transportContract'])
})
