/** Bytes to text: by their byte order mark, or else in the encoding that the user names, or else as UTF-8. */

import {getBOMEncoding, labelToName, TextDecoder} from '@exodus/bytes/encoding.js'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'

const REMEDY =
  `Name its encoding. From Excel in Western Europe or the Americas that is ${option('encoding', 'windows-1252')}; ` +
  'others are windows-1250, windows-1251, windows-1254, shift_jis, gb18030 and utf-16le. Or save it as CSV UTF-8.'

export function decodeText(bytes: Uint8Array, named = 'utf-8'): {text: string; encoding: string} {
  const encoding = labelToName(getBOMEncoding(bytes) ?? named)
  if (!encoding || encoding === 'replacement') throw new InputError(`No encoding is called ${quote(named)}. ${REMEDY}`)
  try {
    return {text: new TextDecoder(encoding, {fatal: true}).decode(bytes), encoding}
  } catch (cause) {
    const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/)
    const line = lines.findIndex(text => text.includes('\ufffd'))
    throw new InputError(
      `The file is not text in ${encoding}: line ${line + 1} reads ${quote(lines[line]!)}. ${REMEDY}`,
      {cause},
    )
  }
}
