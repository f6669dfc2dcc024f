import { deflateRawSync } from 'node:zlib';

function fields(...pairs) {
  return Buffer.concat(pairs.map(([bytes, value]) => Buffer.from(new Uint32Array([value]).buffer, 0, bytes)));
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

/** A zip archive of one deflated member. */
export function zipOf(member, text) {
  const [name, plain] = [Buffer.from(member), Buffer.from(text)];
  const packed = deflateRawSync(plain);
  const header = fields(
    [2, 20],
    [2, 0],
    [2, 8],
    [4, 0],
    [4, crc32(plain)],
    [4, packed.length],
    [4, plain.length],
    [2, name.length],
    [2, 0],
  );
  const local = Buffer.concat([fields([4, 0x04034b50]), header, name, packed]);
  const central = Buffer.concat([fields([4, 0x02014b50], [2, 20]), header, Buffer.alloc(14), name]);
  const end = fields([4, 0x06054b50], [4, 0], [2, 1], [2, 1], [4, central.length], [4, local.length], [2, 0]);
  return Buffer.concat([local, central, end]);
}

export const paragraph = (style, text) =>
  `<w:p><w:pPr><w:pStyle w:val="${style}"/></w:pPr><w:r><w:t><![CDATA[${text}]]></w:t></w:r></w:p>`;

export const documentOf = (...paragraphs) =>
  `<?xml version="1.0" encoding="UTF-8"?><w:document xmlns:w="w" xmlns:mc="mc"><w:body>${paragraphs.join('')}</w:body></w:document>`;

export const liveScriptOf = (...paragraphs) => zipOf('matlab/document.xml', documentOf(...paragraphs));

/** A live script with these sections of code, each below a line of prose. */
export const liveScript = (...sections) =>
  liveScriptOf(...sections.flatMap((code) => [paragraph('text', 'Here A = 9 is prose.'), paragraph('code', code)]));
