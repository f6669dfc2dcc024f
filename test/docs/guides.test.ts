import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { examplePath, polewright } from '../support/cli';
import { needsEngine } from '../support/engine';
import { scratchFolder } from '../support/scratch';
import { blocksOf, filesIn, read } from './support';

// docs/contributing/manual.md says how a page marks its blocks.

/** All of the output must be as shown. A line `…` stands for any lines, and `…` within a line for any text. */
function isShownAs(output, shown) {
  const literal = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  const patterns = shown.map((line) => (line === '…' ? '(?:.*\n)*?' : `${literal(line).replaceAll('…', '.*')}\n`));
  return new RegExp(`^${patterns.join('')}$`).test(output);
}

function runCommands({ text, marks }, folder) {
  const [before, ...sessions] = text.split(/^\$ polewright /m);
  assert.equal(before, '', 'a console block starts with a command');
  for (const session of sessions) {
    const [command, ...shown] = session.trimEnd().split('\n');
    const words = command.match(/(?:"[^"]*"|\S)+/g).map((word) => word.replaceAll('"', ''));
    const { stdout, stderr, status } = polewright(words, folder);
    const output = (stdout + stderr).replaceAll('examples\\', 'examples/');
    assert.ok(isShownAs(output, shown), `polewright ${command} prints\n${output}`);
    assert.equal(status, Number(marks.exit ?? 0), command);
  }
}

function applyEdit({ text, marks }, folder) {
  const path = join(folder, marks.file);
  const [before, after] = [/^-(.*\n)/gm, /^\+(.*\n)/gm].map((side) =>
    [...text.matchAll(side)].map(([, line]) => line).join(''),
  );
  const parts = readFileSync(path, 'utf8').split(before);
  assert.equal(parts.length, 2, `${marks.file} has once:\n${before}`);
  writeFileSync(path, parts.join(after));
}

test('shown output must be whole, in order and adjacent', () => {
  const shown = [
    ['a', '…', 'c 1'],
    ['…', 'c …'],
    ['a', 'c 1'],
    ['a', 'b'],
    ['…', 'c'],
    ['…', 'b', '…', 'a', '…'],
  ];
  assert.deepEqual(
    shown.map((lines) => isShownAs('a\nb\nc 1\n', lines)),
    [true, true, false, false, false, false],
  );
});

for (const page of ['README.md', ...filesIn('docs').filter((name) => name.endsWith('.md'))]) {
  const blocks = blocksOf(read(page));
  if (!page.startsWith('docs/guides/') && !blocks.some(({ language }) => language === 'console')) continue;

  test(
    `${page}: the commands print what it shows`,
    blocks.some(({ marks }) => marks.needs) ? needsEngine : {},
    async (t) => {
      assert.ok(blocks.some(({ language }) => language === 'console'));
      const folder = scratchFolder(t);
      await cp(examplePath(''), join(folder, 'examples'), { recursive: true });
      for (const block of blocks) {
        const { from, file, save } = block.marks;
        if (from)
          assert.ok(readFileSync(join(folder, from), 'utf8').includes(block.text), `${from} has\n${block.text}`);
        else if (file) applyEdit(block, folder);
        else if (save) writeFileSync(join(folder, save), block.text);
        else if (block.language === 'console') runCommands(block, folder);
      }
    },
  );
}
