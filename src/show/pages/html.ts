/** A page as one HTML file, whose policy lets it load nothing. */
import {createHash} from 'node:crypto'
import {readFile} from 'node:fs/promises'
import {createRequire} from 'node:module'
import {Markup, tag} from '../figures/markup.js'

const built = (path: string) => readFile(createRequire(import.meta.url).resolve(`#pages/${path}`), 'utf8')

/**
 * @param name its folder in `browser/`
 * @param data for its script, which finds it as JSON in the element `#data`
 */
export async function htmlOf(name: 'query' | 'replay', title: string, data: unknown = null): Promise<string> {
  const [script, style] = [await built(`${name}/main.js`), await built(`${name}/page.css`)]
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    // Figures carry styles of their own.
    "style-src 'unsafe-inline'",
    'img-src data:',
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
  ]
  const head = [
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    '<link rel="icon" href="data:,">',
  ]
  // No `<` is left with which the data could end the element that holds it.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c')
  const page = tag(
    'html',
    {lang: 'en'},
    tag('head', {}, new Markup(head.join('')), tag('title', {}, title), tag('style', {}, new Markup(style))),
    tag('body', {}, [
      tag('noscript', {}, 'This page needs JavaScript.'),
      tag('div', {id: 'page'}),
      tag('script', {type: 'application/json', id: 'data'}, new Markup(json)),
      tag('script', {}, new Markup(script)),
    ]),
  )
  return `<!doctype html>\n${page.source}\n`
}
