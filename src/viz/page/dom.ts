/** The one way by which anything enters the page. It takes markup, in which a string is always text. */
import {sourceOf, type Content} from '../markup.js'

const shown = new WeakMap<Element, string>()

/** Leaves an element alone if it shows this already, which keeps its focus and its transitions. */
export function show(element: Element, ...content: Content[]): void {
  const source = sourceOf(content)
  if (shown.get(element) === source) return
  shown.set(element, source)
  element.innerHTML = source
}

export const find = (within: ParentNode, selector: string) => within.querySelector<HTMLElement>(selector)!

/** Calls back with the `data-KEY` of whatever is clicked within the element. */
export function onPick(element: Element, key: string, pick: (value: string, picked: Element) => void): void {
  element.addEventListener('click', ({target}) => {
    const picked = (target as Element).closest(`[data-${key}]`)
    if (picked) pick(picked.getAttribute(`data-${key}`)!, picked)
  })
}
