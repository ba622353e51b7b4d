/** The library's options as the command line spells them. */
import {spellOptions, type NamedOption} from '../../src/base/text/option-names.js'

export const flagName = (option: string): string => option.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)

function asFlag({name, value}: NamedOption): string {
  if (value === undefined || value === 'true') return `--${flagName(name)}`
  if (value === 'false') return `--no-${flagName(name)}`
  return `--${flagName(name)} ${/^[\p{L}\p{N}_=.,:/+@%-]+$/u.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`
}

export const withFlags = (message: string): string => spellOptions(message, asFlag)
