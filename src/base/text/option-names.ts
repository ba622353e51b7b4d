/**
 * How a message names an option: as the library spells it, between backticks. A message stays plain text as it crosses a
 * thread or a channel, and whoever shows it to a user of the command line or the page spells the options their way.
 */
import {quote} from './wording.js'

/** Such as `dateOrder`, `dateOrder: "dmy"` or `header: false`. */
export function option(name: string, value?: string | number | boolean): string {
  return value === undefined
    ? `\`${name}\``
    : `\`${name}: ${typeof value === 'string' ? quote(value) : String(value)}\``
}

export interface NamedOption {
  readonly name: string
  readonly value: string | undefined
}

/** An option, or else a user's quoted text, in which nothing is an option. */
const MENTION = /`([a-z][a-zA-Z\d]*)(?:: (?:"([^`]*)"|([\w.-]+)))?`|"[^"]*"/g

export function optionsIn(message: string): string[] {
  return [...new Set([...message.matchAll(MENTION)].flatMap(([, name]) => name ?? []))]
}

export function spellOptions(message: string, spell: (option: NamedOption) => string): string {
  return message.replace(MENTION, (mention, name?: string, text?: string, literal?: string) =>
    name === undefined ? mention : spell({name, value: text ?? literal}),
  )
}
