import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {pathToFileURL} from 'node:url'
import fc from 'fast-check'
import {expect} from 'vitest'
import {browserTest} from '../../support/browser.js'
import {scratch} from '../../support/scratch.js'
import {plot} from '../plots/svg.js'

/** Few distinct values make ties, and a few rows far out squeeze the others into a clump. */
const answers = fc.sample(
  fc.record({
    rows: fc.constantFrom(3, 12, 40, 90).chain(length =>
      fc.array(fc.array(fc.noBias(fc.nat(9999)), {minLength: 4, maxLength: 4}), {
        minLength: length,
        maxLength: length,
      }),
    ),
    columns: fc.constantFrom(1, 2, 2, 2, 3, 4),
    distinct: fc.constantFrom(4, 30, 10_000),
    outliers: fc.nat(2),
    division: fc.constantFrom('none', 'group', 'layer', 'owner'),
  }),
  {seed: 32, numRuns: 30, unbiased: true},
)

/** Runs in the browser, on what it has really laid out. */
function inspect() {
  const marks = [...document.querySelectorAll('.row')]
  const boxes = (selector: string) =>
    [...document.querySelectorAll(selector)].map(part => ({part, box: part.getBoundingClientRect()}))
  const [labels, dots] = [boxes('.label'), boxes('.answer')]
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2
  const covering = labels.filter(label =>
    [...labels, ...dots].some(
      ({part, box}) => part.closest('.row') !== label.part.closest('.row') && meet(label.box, box),
    ),
  )
  const speckPath = document.querySelector<SVGPathElement>('path.others[style]')
  const specks = [...(speckPath?.getAttribute('d')!.matchAll(/M(\d+) (\d+)/g) ?? [])].map(([, x, y]) =>
    new DOMPoint(Number(x), Number(y)).matrixTransform(speckPath!.getScreenCTM()!),
  )
  covering.push(...labels.filter(({box}) => specks.some(({x, y}) => meet(box, new DOMRect(x - 2, y - 2, 4, 4)))))
  // In parallel coordinates many lines end at one place, so their dots do not tell them apart.
  const handles = [...labels, ...boxes('.entry'), ...(document.querySelector('.course') ? [] : dots)]
  const picksOther = ({part, box}) => {
    const [x, y] =
      part.matches('circle') || !part.matches('.answer')
        ? [box.x + box.width / 2, box.y + box.height / 2]
        : centreOf(part)
    return document.elementFromPoint(x, y)?.closest('.row') !== part.closest('.row')
  }
  function centreOf(part) {
    const {x, y, width, height} = part.closest('.row').querySelector('.ring').getBoundingClientRect()
    return [x + width / 2, y + height / 2]
  }
  const texts = mark => [...mark.querySelectorAll('text:not(.label)')].flatMap(text => text.textContent.split(/, ?/))
  return {
    marks: marks.map(mark => ({rows: mark.dataset['rows'].split(' ').map(Number), listed: texts(mark)})),
    labels: labels.length,
    faults: [...covering, ...handles.filter(picksOther)].map(({part}) => part.outerHTML),
  }
}

browserTest('in seeded answers no label lies on another mark, and pointer and keyboard reach every row', async open => {
  const path = join(scratch(), 'plot.svg')
  writeFileSync(path, '<svg xmlns="http://www.w3.org/2000/svg"/>')
  const page = await open(pathToFileURL(path).href, {viewport: {width: 2600, height: 1400}})
  for (const [seed, {rows: cells, columns, distinct, outliers, division}] of answers.entries()) {
    const names = ['a', 'b', 'c', 'd']
    const rows = cells.map((row, at) => ({
      ...Object.fromEntries(names.map((name, j) => [name, (row[j]! % distinct) * (at < outliers ? 8 : 1)])),
      ward: `ward ${at % 3}`,
    }))
    const others = rows.map((row, at) => ({...row, b: rows.at(-1 - at)!.b}))
    const question = {near: {a: '2'}, min: names.slice(1, columns), by: division === 'group' ? ['ward'] : []}
    const chosen = rows.map((_, at) => ({
      row: at + 1,
      ...{layer: {layer: 1 + (at % 3)}, owner: {owner: `o${at % 2}`}}[division],
    }))
    writeFileSync(path, (await plot([...rows, ...others], question, chosen)).svg)
    await page.reload()

    const {marks, labels, faults} = await page.evaluate(inspect)
    expect(faults, `answer ${seed}`).toEqual([])
    if (marks.length <= 12) expect(labels, `answer ${seed}`).toBe(marks.length)
    for (const {rows, listed} of marks) expect(listed).toEqual(expect.arrayContaining(rows.map(at => String(at + 1))))

    await page.evaluate(
      `window.reached = []; addEventListener('focusin', ({target}) => reached.push(target.dataset.rows))`,
    )
    await Promise.all(marks.map(() => page.keyboard.press('Tab')))
    const reached = (await page.evaluate<string[]>('reached')).flatMap(rows => rows.split(' ').map(Number))
    expect(reached.sort((a, b) => a - b)).toEqual([...rows.keys()])
  }
})

browserTest('pointing between the dots picks the nearest, and brings it forward', async open => {
  const path = join(scratch(), 'plot.svg')
  const rows = [0, 40, 100].map(a => ({a, b: 100 - a}))
  writeFileSync(path, (await plot(rows, {min: ['a', 'b']}, [1, 2, 3])).svg)
  const page = await open(pathToFileURL(path).href)
  const [first, second] = await Promise.all([0, 1].map(at => page.locator('.answer').nth(at).boundingBox()))
  const opacities = () => page.locator('g.shape').evaluateAll(all => all.map(one => getComputedStyle(one).opacity))
  for (const [share, expected] of [
    [0.45, ['1', '0.3', '0.3']],
    [0.55, ['0.3', '1', '0.3']],
  ] as const) {
    await page.mouse.move(first!.x + share * (second!.x - first!.x), first!.y + share * (second!.y - first!.y))
    expect(await opacities()).toEqual(expected)
  }
})
