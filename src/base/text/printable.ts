/** Makes a user's text harmless to a terminal. */

/** Control characters, line separators, and the marks that reverse the direction of what follows them. */
const ACTIVE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu
const NAMED = new Map([
  ['\t', '\\t'],
  ['\n', '\\n'],
  ['\r', '\\r'],
])

/** The text on one line, with whatever a terminal would act on spelt out as JSON spells it, such as `\u001b`. */
export function printable(text: string): string {
  return text.replace(ACTIVE, speltOut)
}

export function speltOut(character: string): string {
  return NAMED.get(character) ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
}
