import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';
import { MODEL, surfaceOf } from './surface';

/** A line is a place, a colon and its names, and goes on where the next is indented. */
function pinnedIn(file) {
  const text = readFileSync(join(__dirname, file), 'utf8').replace(/\n +/g, ' ');
  return [...text.matchAll(/^([^#\n].*?): (.*)/gm)].flatMap(([, place, names]) => entriesOf([place, names.split(' ')]));
}

const entriesOf = ([place, names]) => [...names].map((name) => `${place}: ${name}`);
const without = (entries, others) => entries.filter((entry) => !others.includes(entry));

test('the names that programs depend on are those that are pinned', (t) => {
  const model = join(scratchFolder(t, { 'model.json': MODEL }), 'model.json');
  const present = [...surfaceOf(projectRoot, model)].flatMap(entriesOf);
  const pinned = ['first-release.txt', 'added.txt'].flatMap(pinnedIn);
  assert.deepEqual(
    { 'gone, which breaks programs': without(pinned, present), 'new, for added.txt': without(present, pinned) },
    { 'gone, which breaks programs': [], 'new, for added.txt': [] },
  );
});
