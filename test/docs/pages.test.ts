import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LIMITS } from '../../src/contract/limits';
import { brokenLinks, prose } from '../support/links';
import { projectRoot } from '../support/shared';
import { filesIn, read } from './support';

const shipped = ['README.md', 'LICENSE', ...filesIn('docs'), ...filesIn('examples')];
const pages = shipped.filter((name) => name.endsWith('.md'));

test('the page of limits states every limit at its value', () => {
  const rows = [...read('docs/limits.md').matchAll(/^\| `(\w+)` \| ([\d,]+) \|/gm)];
  const stated = Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replaceAll(',', ''))]));
  assert.deepEqual(stated, LIMITS);
});

test('every link and picture leads to something that is shipped', () => {
  assert.deepEqual(brokenLinks(shipped, read), []);
});

test('a missing file, a missing heading and a picture that the preview would not load count as broken', () => {
  const links = ['[a](../b.md#a-title)', '![a](a.png)', '[a](b.md)', '[a](../b.md#title)', '![a](../b.png)'];
  const files = { 'in/a.md': links.join('\n'), 'in/a.png': '', 'b.md': '# A title', 'b.png': '' };
  assert.deepEqual(
    brokenLinks(Object.keys(files), (name) => files[name]),
    links.slice(2).map((link) => `in/a.md: ${link}`),
  );
});

test('every path in the project that a page names exists', () => {
  for (const page of pages) {
    for (const [, path] of prose(read(page)).matchAll(/`((?:src|test|webview|bench|scripts|examples)\/[\w./-]*)`/g)) {
      assert.ok(existsSync(join(projectRoot, path)), `${page} names ${path}`);
    }
  }
});

test('the index lists every page of the manual, and some page shows every picture', () => {
  const [index, everything] = [read('docs/index.md'), pages.map(read).join('')];
  for (const name of filesIn('docs').map((path) => path.slice('docs/'.length))) {
    if (name.endsWith('.png')) assert.ok(everything.includes(`${name.replace('guides/', '')})`), name);
    else assert.ok(name === 'index.md' || index.includes(`](${name})`), name);
  }
});
