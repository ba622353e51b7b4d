/** The library's declarations and the commands' flags, a line for each thing that a program can rely on, to be seen in review. */
import {Config} from '@oclif/core'
import ts from 'typescript'
import {expect, test} from 'vitest'

/** By structure, since the names of types that are not exported are free to change. */
function declarations() {
  const entries = ['dist/api/index.d.ts', 'dist/api/contracts.d.ts']
  const program = ts.createProgram(entries, {strict: true, module: ts.ModuleKind.NodeNext, types: ['node']})
  const checker = program.getTypeChecker()
  const lines = new Set()
  const isOurs = symbol => symbol?.declarations?.some(node => !node.getSourceFile().fileName.includes('node_modules'))
  const isHidden = ({valueDeclaration: node, name}) =>
    name.startsWith('#') ||
    (node && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier)
  const exported = entries
    .flatMap(entry => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))))
    .map(symbol => [symbol.name, symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol])
  const named = new Map(
    exported
      .filter(([, symbol]) => symbol.flags & ts.SymbolFlags.Type)
      .map(([name, symbol]) => [checker.getDeclaredTypeOfSymbol(symbol), name]),
  )

  function walk(path, type, above) {
    if (above.length > 0 && named.has(type)) return lines.add(`${path}: ${named.get(type)}`)
    if (above.includes(type)) return lines.add(`${path}: (recursive)`)
    const into = (step, inner) => walk(path + step, inner, [...above, type])
    if (type.isUnion()) return type.types.forEach(member => into('', member))
    const isObject = type.isIntersection() || type.flags & ts.TypeFlags.Object
    if (!isObject) return lines.add(`${path}: ${checker.typeToString(type)}`)
    if (checker.isArrayType(type) || checker.isTupleType(type) || type.symbol?.name === 'Promise') {
      return checker
        .getTypeArguments(type)
        .forEach(item => into(type.symbol?.name === 'Promise' ? '.then' : '[]', item))
    }
    if (type.symbol && !isOurs(type.symbol) && type.symbol.name !== '__type')
      return lines.add(`${path}: ${type.symbol.name}`)
    for (const base of (type.target ?? type).getBaseTypes() ?? []) if (!isOurs(base.symbol)) into('', base)
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      signature.parameters.forEach((parameter, i) => into(`(${i})`, checker.getTypeOfSymbol(parameter)))
      into('()', signature.getReturnType())
    }
    for (const {type: value} of checker.getIndexInfosOfType(type)) into('[key]', value)
    for (const property of type.getProperties()) {
      if (isOurs(property) && !isHidden(property)) into(`.${property.name}`, checker.getTypeOfSymbol(property))
    }
  }
  for (const [name, symbol] of exported) {
    if (symbol.flags & ts.SymbolFlags.Type) walk(name, checker.getDeclaredTypeOfSymbol(symbol), [])
    if (symbol.flags & ts.SymbolFlags.Value) walk(`typeof ${name}`, checker.getTypeOfSymbol(symbol), [])
  }
  return [...lines].sort()
}

async function flags() {
  const {commands} = await Config.load('.')
  const optionsOf = (path, {options = []}) => options.map(option => `${path}=${option}`)
  return commands
    .filter(({pluginName}) => pluginName === 'secure-skyline')
    .flatMap(({id, args, flags}) => [
      ...Object.values(args).flatMap((arg, i) => [
        `${id} argument ${i + 1}`,
        ...optionsOf(`${id} argument ${i + 1}`, arg),
      ]),
      ...Object.entries(flags).flatMap(([name, flag]) => [
        `${id} --${name}${flag.type === 'option' ? ' VALUE' : ''}`,
        ...optionsOf(`${id} --${name}`, flag),
        ...(flag.char ? [`${id} -${flag.char}`] : []),
        ...(flag.allowNo ? [`${id} --no-${name}`] : []),
        ...(flag.multiple ? [`${id} --${name} repeats`] : []),
        ...(flag.required ? [] : [`${id} --${name} may be left out`]),
      ]),
    ])
    .sort()
}

test.each(Object.entries({declarations, flags}))('the %s are the pinned ones', async (name, list) => {
  await expect(`${(await list()).join('\n')}\n`).toMatchFileSnapshot(`current/${name}.txt`)
})
