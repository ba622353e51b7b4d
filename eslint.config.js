import {readdirSync} from 'node:fs'
import js from '@eslint/js'
import {defineConfig} from 'eslint/config'
import ts from 'typescript-eslint'
import noCycle from './scripts/no-cycle.js'

const TOP = ['cli', 'experiments', 'api', 'machines', 'src']

/** The folders of src/, from the top. docs/architecture.md says what each is for. */
const SRC = ['show', 'parties', 'trust', 'search', 'table', 'mpc', 'net', 'base']

const unplaced = readdirSync(`${import.meta.dirname}/src`).filter(name => !SRC.includes(name))
if (unplaced.length > 0) throw new Error(`Give src/${unplaced[0]} its place in the order of folders.`)

function mayNotImport(files, above) {
  const message = 'Imports run downwards, in the order of folders that eslint.config.js lists.'
  const regex = `^(\\.\\.?/)+(${[...above, 'test', 'bench', 'scripts'].join('|')})/`
  const dynamic = {selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2f')}/]`, message}
  const decryptor = {
    selector: 'NewExpression[callee.name="Decryptor"]',
    message: "Only C2's machine may build a Decryptor.",
  }
  return [
    {
      files: [files],
      rules: {
        'no-restricted-imports': ['error', {patterns: [{regex, message}]}],
        'no-restricted-syntax': ['error', dynamic],
      },
    },
    // The literal baseline plays both servers, on public rows and under a key that it makes and drops.
    {
      files: [files],
      ignores: ['machines/parties/c2.ts', 'experiments/literal.ts'],
      rules: {'no-restricted-syntax': ['error', dynamic, decryptor]},
    },
  ]
}

const folderOrder = [
  ...TOP.map((folder, depth) => mayNotImport(`${folder}/**/*.{ts,tsx}`, TOP.slice(0, depth))),
  ...SRC.map((folder, depth) => mayNotImport(`src/${folder}/**/*.{ts,tsx}`, [...TOP, ...SRC.slice(0, depth)])),
]

export default defineConfig(
  {ignores: ['dist']},
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: TOP.map(folder => `${folder}/**/*.{ts,tsx}`),
    extends: [ts.configs.strictTypeChecked],
    languageOptions: {parserOptions: {projectService: true}},
    plugins: {local: {rules: {'no-cycle': noCycle}}},
    rules: {
      'local/no-cycle': 'error',
      // Indexing is checked by the compiler; `!` marks an index that a loop's bounds already prove.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-confusing-void-expression': ['error', {ignoreArrowShorthand: true}],
      '@typescript-eslint/restrict-template-expressions': ['error', {allowNumber: true}],
      'no-restricted-properties': ['error', {object: 'Math', property: 'random', message: 'Use node:crypto.'}],
    },
  },
  folderOrder,
)
