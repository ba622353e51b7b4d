import {setFlagsFromString} from 'node:v8'

/**
 * A local run keeps a core busy for each server, and is over in seconds. Node 20 would spend a fifth of that time
 * optimising code that is only lukewarm, so it is told to wait for hotter. Later versions have no such setting.
 */
export function optimiseOnlyHotCode(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=2000000')
}
