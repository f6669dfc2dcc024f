import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { LIMITS } from '../../src/contract/limits';
import { projectRoot } from '../support/shared';

const read = (path) => readFileSync(join(projectRoot, path), 'utf8');
const manual = readdirSync(join(projectRoot, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => name.replaceAll('\\', '/'));
const prose = (path) => read(path).replace(/```[^]*?```/g, '');

function anchorsOf(path) {
  const headings = [...prose(path).matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('the page of limits states every limit at its value', () => {
  const rows = [...read('docs/limits.md').matchAll(/^\| `(\w+)` \| ([\d,]+) \|/gm)];
  const stated = Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replaceAll(',', ''))]));
  assert.deepEqual(stated, LIMITS);
});

test('every link, and every path in the project that a page names, leads somewhere', () => {
  for (const page of ['README.md', ...manual.map((name) => `docs/${name}`)]) {
    for (const [, file, anchor] of prose(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(projectRoot, target)), `${page} links to ${file}`);
      if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page} links to ${file}#${anchor}`);
    }
    for (const [, path] of prose(page).matchAll(/`((?:src|test|webview|bench|scripts|examples)\/[\w./-]*)`/g)) {
      assert.ok(existsSync(join(projectRoot, path)), `${page} names ${path}`);
    }
  }
});

test('the index lists every page of the manual', () => {
  for (const page of manual) assert.ok(page === 'index.md' || read('docs/index.md').includes(`](${page})`), page);
});
