/** The oldest nats-server that will do. Earlier ones cannot sync their store, so a power cut there loses the tables. */
const [MAJOR, MINOR] = [2, 10]

/** What is wrong with a broker of this version, such as `2.9.10`, if anything. */
export function versionFault(version: string): string | undefined {
  const [major = 0, minor = 0] = version.split('.').map(part => parseInt(part))
  if (major > MAJOR || (major === MAJOR && minor >= MINOR)) return undefined
  return `nats-server ${version} is too old: it cannot sync its store. Install ${MAJOR}.${MINOR} or later, from https://nats.io/download/`
}
