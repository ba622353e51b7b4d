/** A rough length of time in words. */
import {count} from './wording.js'

const UNITS = {day: 86_400, hour: 3600, minute: 60, second: 1}

/** In the largest unit of which there are at least two, such as `90 seconds` or `3 minutes`. */
export function duration(seconds: number): string {
  if (seconds < 1) return 'under 1 second'
  const [unit, length] = Object.entries(UNITS).find(([, length]) => seconds >= 2 * length) ?? ['second', 1]
  return `about ${count(Math.round(seconds / length), unit)}`
}
