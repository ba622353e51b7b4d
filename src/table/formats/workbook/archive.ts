/** The parts of an xlsx package, which is a zip archive. Its checksums are verified here, since fflate reads past them. */

import {unescape} from 'node:querystring'
import {crc32} from 'node:zlib'
import {unzipSync} from 'fflate'
import {InputError} from '../../../base/errors.js'
import {LIMITS} from '../../limits.js'

export const damaged = (cause?: unknown) =>
  new InputError('The workbook is damaged or cut short. Save it again.', {cause})

/** Names of parts are alike in any letter case, and with or without escapes. */
const partName = (name: string) => unescape(name).replaceAll('\\', '/').replace(/^\//, '').toLowerCase()

export class Archive {
  readonly #entries = new Map<string, {name: string; originalSize: number; checksum: number}>()

  constructor(private readonly zip: Buffer) {
    const listed: {name: string; originalSize: number}[] = []
    unlessDamaged(() => {
      unzipSync(zip, {filter: entry => (listed.push(entry), false)})
      let at = zip.length
      for (const entry of listed.reverse()) {
        at = zip.lastIndexOf('PK\x01\x02', at - 1)
        // No checksum covers a name, but each part's own header repeats it. Under Zip64 that header's place is elsewhere.
        const [length, header] = [zip.readUInt16LE(at + 28), zip.readUInt32LE(at + 42)]
        const nameAt = (start: number) => partName(zip.toString('utf8', start, start + length))
        if (header < 0xffff_ffff && nameAt(at + 46) !== nameAt(header + 30)) throw damaged()
        this.#entries.set(partName(entry.name), {...entry, checksum: zip.readUInt32LE(at + 16)})
      }
    })
  }

  has(path: string): boolean {
    return this.#entries.has(partName(path))
  }

  /** In UTF-8, and empty if the package lacks it. No more is unpacked than the archive declares, and that is checked first. */
  part(path: string): Buffer {
    const entry = this.#entries.get(partName(path))
    if (!entry) return Buffer.alloc(0)
    if (entry.originalSize > LIMITS.fileBytes) {
      throw new InputError(`A part of the workbook unpacks to more than ${LIMITS.fileBytes / 1e6} MB, the limit.`)
    }
    const unread = new Set([entry.name])
    const filter = ({name}: {name: string}) => unread.delete(name)
    const [bytes] = unlessDamaged(() => Object.values(unzipSync(this.zip, {filter})))
    if (!bytes || crc32(bytes) !== entry.checksum) throw damaged()
    // A part may be in UTF-16, which its first character shows.
    const xml = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    const encoding = {fffe: 'utf-16le', '3c00': 'utf-16le', feff: 'utf-16be', '003c': 'utf-16be'}[
      xml.toString('hex', 0, 2)
    ]
    return encoding ? Buffer.from(new TextDecoder(encoding).decode(xml)) : xml
  }
}

function unlessDamaged<Result>(step: () => Result): Result {
  try {
    return step()
  } catch (cause) {
    throw damaged(cause)
  }
}
