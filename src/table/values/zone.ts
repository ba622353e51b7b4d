/** Time zones: as a stamp names them, such as `Z`, `+05:30`, `CEST` or `+01:00[Europe/Paris]`, and as a column has them. */

/** A name such as `Europe/Paris`, or minutes ahead of UTC. `mixed` stands for offsets that no one zone has. */
export type Zone = string | number

/** An offset settles the zone, whatever name follows it. */
const OFFSET = /^(?:UTC|GMT)?([-+])(\d|[01]\d)(?::?([0-5]\d))?(?: [A-Z]{2,5}| \([^)]+\)|\[[^\]]+\])?$/i

/** Hours ahead of UTC. The North American ones are those of RFC 5322, but for CST, which is China's too. */
const HOURS: Partial<Record<string, number>> = {
  ...{Z: 0, 'Z[UTC]': 0, UT: 0, UTC: 0, GMT: 0},
  ...{EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10, BRT: -3},
  ...{WET: 0, WEST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3, MSK: 3, WAT: 1, CAT: 2, SAST: 2, EAT: 3},
  ...{PKT: 5, ICT: 7, WIB: 7, HKT: 8, SGT: 8, PHT: 8, JST: 9, KST: 9},
  ...{AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13},
}

/** Each of these stands for zones that are hours apart. */
export const AMBIGUOUS_ZONE = /:\d\d(?:\.\d+)?(?: ?[AP]M)? ?(CST|IST|BST|AST|ADT|GST|SST|AMT)\b/

/** Minutes ahead of UTC. */
export function parseZone(text: string): number | undefined {
  const named = HOURS[text.toUpperCase()]
  if (named !== undefined) return named * 60
  const [, sign, hours, minutes = '0'] = OFFSET.exec(text) ?? []
  if (!sign) return undefined
  const ahead = Number(hours) * 60 + Number(minutes)
  return sign === '-' ? 0 - ahead : ahead
}

const DAY = 86_400
const clocks = new Map<string, {format: Intl.DateTimeFormat; days: Map<number, number>}>()

/** Minutes ahead of UTC at an instant. Throws for an unknown zone. `Intl` is slow, so it is asked once for a day. */
export function offsetAt(zone: Zone, seconds: number): number {
  if (typeof zone === 'number') return zone
  if (/^[-+]|^mixed$/.test(zone)) return parseZone(zone) ?? 0
  const {format, days} = clocks.get(zone) ?? {
    format: new Intl.DateTimeFormat('en', {timeZone: zone, timeZoneName: 'longOffset'}),
    days: new Map<number, number>(),
  }
  if (days.size === 0) clocks.set(zone, {format, days})
  const ask = (at: number) => parseZone(/GMT(?:.\d\d:\d\d)?/.exec(format.format(at * 1000))![0])!
  const on = (day: number) => days.get(day) ?? days.set(day, ask(day * DAY)).get(day)!
  const day = Math.floor(seconds / DAY)
  return on(day) === on(day + 1) ? on(day) : ask(seconds)
}

/** The offset of what a zone's clocks show. A time that they skip or repeat has the offset from before the change. */
export function offsetOfLocal(zone: Zone, local: number): number {
  const [before, after] = [offsetAt(zone, local - DAY), offsetAt(zone, local + DAY)]
  return [before, after].find(offset => offsetAt(zone, local - offset * 60) === offset) ?? before
}

/** A zone that has each of these offsets at its instant. Any such zone puts each stamp in its own local day. */
export function zoneWith(offsets: ReadonlyMap<number, number>, likeliest?: string): string | undefined {
  const stamps = [...offsets]
  const zones = [...(likeliest ? [likeliest] : []), ...Intl.supportedValuesOf('timeZone')]
  return zones.find(zone => stamps.every(([seconds, offset]) => offsetAt(zone, seconds) === offset))
}

export function isZone(name: string): boolean {
  try {
    return /^[-+]|^mixed$/.test(name) ? parseZone(name) !== undefined : Number.isFinite(offsetAt(name, 0))
  } catch {
    return false
  }
}
