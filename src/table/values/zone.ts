/** Time zones as a stamp names them: `Z`, `+05:30`, `GMT-5`, `CEST`, `+0100 CET`, `+01:00[Europe/Paris]`. */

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
