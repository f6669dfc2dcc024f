import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LIMITS } from '../../src/contract/limits';
import { decodeText, splitLines } from '../../src/readers/text';

const TEXT = 'A = [1 \u20132]; % 20 °C, 5 €\r\n';

test('every way of saving a text gives the same text', () => {
  const wide = (text) => Buffer.from(text, 'utf16le');
  const widest = Buffer.from(Uint32Array.from(`\ufeff${TEXT}`, (character) => character.codePointAt(0)).buffer);
  const saved = {
    'UTF-8': Buffer.from(TEXT),
    'UTF-8 with a mark': Buffer.from(`\ufeff${TEXT}`),
    'UTF-16': wide(`\ufeff${TEXT}`),
    'UTF-16 without a mark': wide(TEXT),
    'UTF-16, big-endian': wide(`\ufeff${TEXT}`).swap16(),
    'UTF-16, big-endian without a mark': wide(TEXT).swap16(),
    'UTF-32': widest,
    'Windows-1252': Buffer.from('A = [1 \x962]; % 20 \xb0C, 5 \x80\r\n', 'latin1'),
  };
  for (const [encoding, bytes] of Object.entries(saved)) assert.equal(decodeText(bytes), TEXT, encoding);
});

test('lines end in any way, and too many are refused', () => {
  for (const end of ['\n', '\r\n', '\r', '\r\r\n']) assert.deepEqual(splitLines(`a ${end}${end}b`), ['a ', '', 'b']);
  assert.throws(() => splitLines('\n'.repeat(LIMITS.textLines + 1)), /past the limit of 10000000 lines/);
});
