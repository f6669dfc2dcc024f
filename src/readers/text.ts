import { isUtf8 } from 'node:buffer';
import { Refusal } from '../contract/findings';
import { LIMITS } from '../contract/limits';

/** V8 holds no longer string. */
const LONGEST_TEXT = 2 ** 29 - 24;

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

const MARKS: [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Without a mark, UTF-16 shows in the zero bytes of its digits and punctuation. */
export function wideEncoding(bytes: Uint8Array): Encoding | undefined {
  const marked = MARKS.find(([, mark]) => mark.every((byte, k) => bytes[k] === byte));
  if (marked) return marked[0];
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, k) => (zeros[k % 2] += Number(byte === 0)));
  if (zeros[1] > sample.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  if (zeros[0] > sample.length / 4 && zeros[1] < zeros[0] / 8) return 'utf-16be';
  return undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const point = view.getUint32(offset, littleEndian);
    text += String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
  }
  return text;
}

/**
 * Text as people save it, without its byte-order mark; line ends stay as they are. What is not Unicode is taken for
 * Windows-1252: code pages differ only in comments and names, never in digits.
 */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length > LONGEST_TEXT) {
    throw new Refusal('limit-exceeded', 'The file is over 512 MiB of text. Save it as MAT, .npz or Matrix Market.');
  }
  const hasUtf8Mark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const encoding = wideEncoding(bytes) ?? (hasUtf8Mark || isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  const text = encoding.startsWith('utf-32')
    ? decodeUtf32(bytes, encoding === 'utf-32le')
    : // Without `stream`, some versions of Node 20 decode Windows-1252 as Latin-1 and lose its dashes.
      new TextDecoder(encoding).decode(bytes, { stream: encoding === 'windows-1252' });
  return text.replace(/^\ufeff+/, '');
}

/** The lines of a data file, whichever way they end. They are counted first, since each costs far more than its text. */
export function splitLines(text: string): string[] {
  const lineBreak = text.includes('\n') ? '\n' : '\r';
  for (let start = 0, count = 1; start < text.length; count++) {
    const next = text.indexOf(lineBreak, start) + 1 || text.length;
    if (count > LIMITS.textLines || next - start > LIMITS.lineLength) {
      const limits = `${LIMITS.textLines} lines of ${LIMITS.lineLength} characters`;
      throw new Refusal(
        'limit-exceeded',
        `The text is past the limit of ${limits}. Save it as MAT, .npz or Matrix Market.`,
      );
    }
    start = next;
  }
  return text.split(lineBreak).map((line) => line.replace(/\r{1,2}$/, ''));
}
