const file = 'src/trust/access/passphrase.ts'
const opens = ['test/trust/homes/home.test.ts', 'holds no secret in the clear']
const fresh = ['test/trust/homes/home.test.ts', 'a salt and a key of its own']

export default [
  {
    name: "a constant key for a home's files",
    file,
    find: 'randomBytes(KEY_BYTES)',
    replace: 'Buffer.alloc(KEY_BYTES)',
    test: fresh,
  },
  {
    name: "a constant salt for a home's passphrase",
    file,
    find: 'randomBytes(SALT_BYTES)',
    replace: 'Buffer.alloc(SALT_BYTES)',
    test: fresh,
  },
  {name: "a home's passphrase is ignored", file, find: "passphrase.normalize('NFKC')", replace: "''", test: opens},
  {
    name: "a home's file is not bound to its name",
    file,
    find: "'home file', name)",
    replace: "'home file')",
    test: opens,
  },
  {
    name: "a protected home's new secret is written in the clear",
    file: 'src/trust/homes/home.ts',
    find: 'this.#writeSecret(name, text, await this.#currentKey())',
    replace: 'this.#writeSecret(name, text, undefined)',
    test: opens,
  },
]
