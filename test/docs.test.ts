import {existsSync, readdirSync, readFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {expect, test} from 'vitest'
import {mostBitsOf, OPENINGS, skylineOpenings} from '../src/search/engines/openings.js'

const PAGES = ['.', 'docs'].flatMap(folder =>
  readdirSync(folder).flatMap(file => (file.endsWith('.md') ? join(folder, file) : [])),
)
const textOf = (page: string) => readFileSync(page, 'utf8')
const proseOf = (page: string) => textOf(page).replace(/^```[^]*?^```/gm, '')

const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test.each(PAGES)('every link in %s leads somewhere', page => {
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor))
  })
  expect(broken.map(([link]) => link)).toEqual([])
})

test('the security page lists just the openings that the code has', () => {
  const section = textOf('docs/security.md').split('### What is opened')[1].split('###')[0]
  const listed = [...section.matchAll(/^\| `(\w+)` \| ([a-z][^|]*) \|/gm)]
  expect(Object.fromEntries(listed.map(([, name, shows]) => [name, shows]))).toEqual(OPENINGS)
})

test.each(['fssp', 'pruned'])('it gives the most bits that a cheater learns under %s', protocol => {
  const [capped, whole] = [1000, undefined].map(limit =>
    mostBitsOf(skylineOpenings({protocol, pad: 1, limit, layout: {rows: 1e6, engine: 'shares'}})),
  )
  expect(textOf('docs/security.md')).toContain(`| \`${protocol}\` | ${capped} bits | ${whole} bits |`)
})
