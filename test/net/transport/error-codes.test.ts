import {expect, test} from 'vitest'
import {ERROR_CODES, InputError, RefusedError, UnavailableError} from '../../../src/base/errors.js'
import {decodeReason, encodeReason} from '../../../src/net/transport/reason.js'

test("every code crosses the channel, with its error's class, message and party", () => {
  for (const error of [
    ...ERROR_CODES.input.map(code => new InputError('a: b', {code})),
    ...ERROR_CODES.refused.map(code => new RefusedError('a: b', {code})),
    ...ERROR_CODES.unavailable.map(code => new UnavailableError('a: b', 'c2', {code})),
  ]) {
    expect(decodeReason(encodeReason(error), 'c1')).toMatchObject({...error, message: 'a: b'})
  }
})

test("a code that is absent, unknown or of another class gives the class's default", () => {
  for (const code of ['', '_FROM_A_LATER_RELEASE', '_BUSY'])
    expect(decodeReason(`3:${code}:No.`, 'c1').code).toBe('REFUSED')
})

test.each([
  ['c1', 'CHEATING', 'c2'],
  ['c2', 'CHEATING', 'c2'],
  ['client', 'UNAVAILABLE', 'client'],
  ['owner', 'UNAVAILABLE', 'owner'],
] as const)('a report of cheating is believed only from a server: %s', (sender, code, party) => {
  const report = encodeReason(new UnavailableError('Caught.', 'c2', {code: 'CHEATING'}))
  expect(decodeReason(report, sender)).toMatchObject({code, party})
})
