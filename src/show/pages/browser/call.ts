/** A page's calls to the server that sent it. */
import type {Fault} from '../faults.js'
import type {Report} from '../server.js'

export type Outcome<Result> =
  {readonly result: Result; readonly fault?: undefined} | {readonly result?: undefined; readonly fault: Fault}

interface Following<Interim> {
  readonly signal?: AbortSignal
  readonly onInterim?: (interim: Interim) => void
}

const token = new URLSearchParams(location.search).get('token') ?? ''

const STOPPED: Fault = {
  message: 'The program that serves this page has stopped.',
  nextStep: 'Start it again in its terminal, and open the new address that it prints.',
  options: [],
}

/** Resolves with nothing if the signal ends it. */
export async function call<Result, Interim = never>(
  path: string,
  body: unknown,
  {signal, onInterim}: Following<Interim> = {},
): Promise<Outcome<Result> | undefined> {
  try {
    const headers = {Authorization: `Bearer ${token}`, 'Content-Type': 'application/json'}
    const response = await fetch(path, {method: 'POST', headers, body: JSON.stringify(body), signal})
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
    let [rest, outcome]: [string, Outcome<Result>] = ['', {fault: STOPPED}]
    for (let chunk; !(chunk = await reader.read()).done;) {
      const lines = chunk.value.split('\n')
      lines[0] = rest + lines[0]!
      rest = lines.pop()!
      for (const report of lines.map(line => JSON.parse(line) as Report<Result, Interim>)) {
        if ('interim' in report) onInterim?.(report.interim)
        else outcome = report
      }
    }
    return outcome
  } catch {
    return signal?.aborted ? undefined : {fault: STOPPED}
  }
}
