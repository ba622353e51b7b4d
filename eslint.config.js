import js from '@eslint/js'
import {defineConfig} from 'eslint/config'
import ts from 'typescript-eslint'

/** Imports run one way: a layer may import only those after it. */
const LAYERS = ['cli', 'api', 'machines', 'src']

const oneWayImports = LAYERS.map((layer, depth) => ({
  files: [`${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...LAYERS.slice(0, depth), 'test', 'bench'].join('|')})/`,
            message: `Imports run one way: ${LAYERS.join(' -> ')}.`,
          },
        ],
      },
    ],
  },
}))

export default defineConfig(
  {ignores: ['dist']},
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: LAYERS.map(layer => `${layer}/**/*.ts`),
    extends: [ts.configs.strictTypeChecked],
    languageOptions: {parserOptions: {projectService: true}},
    rules: {
      // Indexing is checked by the compiler; `!` marks an index that a loop's bounds already prove.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-confusing-void-expression': ['error', {ignoreArrowShorthand: true}],
      '@typescript-eslint/restrict-template-expressions': ['error', {allowNumber: true}],
      'no-restricted-properties': ['error', {object: 'Math', property: 'random', message: 'Use node:crypto.'}],
    },
  },
  oneWayImports,
  {
    files: LAYERS.map(layer => `${layer}/**/*.ts`),
    // The literal baseline plays both servers, on public rows and under a key that it makes and drops.
    ignores: ['machines/c2*.ts', 'machines/c2/**', 'api/experiments/literal.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {selector: 'NewExpression[callee.name="Decryptor"]', message: "Only C2's machine may build a Decryptor."},
      ],
    },
  },
)
