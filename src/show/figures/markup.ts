/** SVG and HTML built so that a string is always text: only `tag` makes elements. */
import {printable} from '../../base/text/printable.js'

export class Markup {
  /** @param source trusted as it is */
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[]
export type Attributes = Readonly<Record<string, string | number | undefined>>

/** A tenth of a pixel is finer than any screen shows. */
export const rounded = (length: number) => Math.round(length * 10) / 10

export function tag(name: string, attributes: Attributes = {}, ...content: Content[]): Markup {
  const settings = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? rounded(value) : escaped(value)}"`,
  )
  return new Markup(`<${name}${settings.join('')}>${sourceOf(content)}</${name}>`)
}

export function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source
  if (content === false || content === undefined) return ''
  return typeof content === 'object' ? content.map(sourceOf).join('') : escaped(String(content))
}

/** XML has no way to write most control characters, half a surrogate pair, U+FFFE or U+FFFF. */
function escaped(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, character => `&#${character.charCodeAt(0)};`)
}
