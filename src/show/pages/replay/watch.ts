/** Serves the protocol's page, and streams it the trace. */
import {once} from 'node:events'
import type {Observer} from '../../../parties/observation.js'
import {Recorder} from '../../traces/recorder.js'
import type {Recording} from '../../traces/trace.js'
import {servePage, type Call, type RunningPage} from '../server.js'

/** A page that opens late is sent all that came before. Past this many characters, about 35,000 rounds, a new trace begins. */
const MAX_HISTORY = 16 * 2 ** 20

export async function watch(html: string, recording: Recording): Promise<RunningPage & {observe: Observer}> {
  const followers = new Set<Call['report']>()
  let history = ''
  function newRecorder(): Recorder {
    history = ''
    const recorder = new Recorder(recording, lines => {
      history += lines
      for (const report of followers) report(lines)
    })
    recorder.flush()
    return recorder
  }
  async function follow({report, signal}: Call): Promise<null> {
    report(history)
    followers.add(report)
    if (!signal.aborted) await once(signal, 'abort')
    followers.delete(report)
    return null
  }

  let recorder = newRecorder()
  const page = await servePage(html, {'/trace': follow})
  return {
    url: page.url,
    observe(observation) {
      if (history.length > MAX_HISTORY) {
        recorder.flush()
        recorder = newRecorder()
      }
      recorder.observe(observation)
    },
    close() {
      recorder.flush()
      return page.close()
    },
  }
}
