/** What the pages share: one HTML file that may load nothing, and the guards of a server on 127.0.0.1. */
import {createHash} from 'node:crypto'
import {readFile} from 'node:fs/promises'
import {createRequire} from 'node:module'
import {Markup, tag, type Content} from '../figures/markup.js'

export const GUARDED_HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
}

/** A site can point a name of its own at 127.0.0.1, but its requests then carry that name. A tunnel may change the port. */
export const isLoopback = (host: string | undefined): host is string =>
  /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host ?? '')

/** A file of the build, by its name in the package's `imports`. */
export const built = (name: string) => readFile(createRequire(import.meta.url).resolve(name), 'utf8')

const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

interface Page {
  readonly title: string
  readonly script: string
  readonly style: string
  /** Whether its script calls the server that sent it. */
  readonly connects: boolean
  /** Whether it is to show figures, which carry styles of their own. */
  readonly showsFigures?: boolean
  readonly body?: Content
}

export function htmlOf({title, script, style, connects, showsFigures, body}: Page): string {
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${showsFigures ? "'unsafe-inline'" : hashOf(style)}`,
    'img-src data:',
    ...(connects ? ["connect-src 'self'"] : []),
    "base-uri 'none'",
    "form-action 'none'",
  ]
  const head = new Markup(
    [
      '<meta charset="utf-8">',
      `<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">`,
      '<meta name="viewport" content="width=device-width, initial-scale=1">',
      '<link rel="icon" href="data:,">',
    ].join(''),
  )
  const page = tag(
    'html',
    {lang: 'en'},
    tag('head', {}, head, tag('title', {}, title), tag('style', {}, new Markup(style))),
    tag('body', {}, tag('noscript', {}, 'This page needs JavaScript.'), body, tag('script', {}, new Markup(script))),
  )
  return `<!doctype html>\n${page.source}\n`
}
