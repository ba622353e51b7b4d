/** An ESLint rule: no file imports itself by way of others. Imports of types count, which the usual plugin leaves out. */
import {existsSync, readFileSync} from 'node:fs'
import {dirname, relative, resolve} from 'node:path'
import ts from 'typescript'

const imports = new Map()

function fileOf(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, '')
  return [`${stem}.ts`, `${stem}.tsx`].find(existsSync)
}

function importsOf(file) {
  if (!imports.has(file)) {
    const {importedFiles} = ts.preProcessFile(readFileSync(file, 'utf8'))
    imports.set(
      file,
      importedFiles.flatMap(({fileName}) => fileOf(file, fileName) ?? []),
    )
  }
  return imports.get(file)
}

/** The shortest chain of imports that leads from one file to the other. */
function chain(from, to) {
  const chains = new Map([[from, [from]]])
  for (const [file, sofar] of chains) {
    if (file === to) return sofar
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...sofar, next])
  }
  return undefined
}

export default {
  create: context => ({
    ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value]'(node) {
      const imported = fileOf(context.filename, node.source.value)
      const cycle = imported && chain(imported, context.filename)
      if (cycle) context.report({node, message: `A cycle: ${cycle.map(file => relative('.', file)).join(' > ')}.`})
    },
  }),
}
