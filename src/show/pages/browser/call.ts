/** The page's calls to the server that sent it. */
import type {Fault, Report} from '../query/messages.js'

export type Outcome<Result> =
  {readonly result: Result; readonly fault?: undefined} | {readonly result?: undefined; readonly fault: Fault}
export type Interim = Exclude<Report<never>, {result: never} | {fault: Fault}>

const token = new URLSearchParams(location.search).get('token') ?? ''

const STOPPED: Fault = {
  message: 'The program that serves this page has stopped.',
  nextStep: 'Start it again in its terminal, and open the new address that it prints.',
}

/** Resolves with nothing if the signal ends it. */
export async function call<Result>(
  path: string,
  body: unknown,
  signal: AbortSignal,
  onInterim?: (interim: Interim) => void,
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
      for (const report of lines.map(line => JSON.parse(line) as Report<Result>)) {
        if ('result' in report || 'fault' in report) outcome = report
        else onInterim?.(report)
      }
    }
    return outcome
  } catch {
    return signal.aborted ? undefined : {fault: STOPPED}
  }
}
