const file = 'src/engines/answer/envelopes.ts'
const test = ['test/secrecy/envelopes.test.ts', 'a fresh lock']

export default [
  {
    name: 'keys of zero',
    file,
    find: 'randomBytes(rows.count * BLOCK)',
    replace: 'new Uint8Array(rows.count * BLOCK)',
    test,
  },
  {name: 'nonces of zero', file, find: 'randomBytes(count * BLOCK)', replace: 'new Uint8Array(count * BLOCK)', test},
]
