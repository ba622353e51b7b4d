/** The one way by which anything enters the page. It takes markup, in which a string is always text. */
import {sourceOf, type Content} from '../../../figures/markup.js'

const shown = new WeakMap<Element, string>()

const CONTROLS = 'button, [tabindex]'

/** Leaves an element alone if it shows this already. Otherwise the focus goes to the same control in the new content. */
export function show(element: Element, ...content: Content[]): void {
  const source = sourceOf(content)
  if (shown.get(element) === source) return
  shown.set(element, source)
  const controls = () => [...element.querySelectorAll<HTMLElement>(CONTROLS)]
  const before = controls()
  const position = before.findIndex(control => control === document.activeElement)
  element.innerHTML = source
  if (position < 0) return
  const after = controls()
  const same = after.find(control => identityOf(control) === identityOf(before[position]!))
  const heir = same ?? after[position] ?? after.at(-1)
  heir?.focus({preventScroll: true})
}

const identityOf = ({dataset}: HTMLElement) => JSON.stringify(dataset)

export const find = (within: ParentNode, selector: string) => within.querySelector<HTMLElement>(selector)!

/** Calls back with the `data-KEY` of whatever is clicked within the element, or pressed with Enter or Space. */
export function onPick(element: HTMLElement, key: string, pick: (value: string, picked: Element) => void): void {
  const take = (event: Event) => {
    const picked = (event.target as Element).closest(`[data-${key}]`)
    if (!picked) return
    event.preventDefault()
    pick(picked.getAttribute(`data-${key}`)!, picked)
  }
  element.addEventListener('click', take)
  element.addEventListener('keydown', event => {
    // A shape in a chart gets no click from the keyboard, as a button does.
    if (event.target instanceof SVGElement && ['Enter', ' '].includes(event.key)) take(event)
  })
}
