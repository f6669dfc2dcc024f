import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { npm, run } from '../../scripts/support/processes.mjs';
import { listZip } from '../../src/readers/data/zip';
import { writeFiles } from '../editor/support/files';
import { assertNear } from '../editor/support/gains';
import { brokenLinks } from '../support/links';
import { projectRoot } from '../support/shared';
import { clone, install, quietly, testDesigns } from './fresh-clone';

const { version } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));

function assertHasManual(names, read) {
  assert.ok(names.includes('docs/index.md'));
  assert.deepEqual(brokenLinks(names, read), []);
}

test('npm pack, on a fresh clone, gives a command line and a typed library', async (t) => {
  npm(['pack'], quietly(clone));
  const project = install('packed', join(clone, `polewright-${version}.tgz`));
  await testDesigns(t, project);
  const { folder } = project;
  const installed = join(folder, 'node_modules/polewright');
  const shipped = readdirSync(installed);
  assert.deepEqual(shipped.sort(), ['LICENSE', 'README.md', 'dist', 'docs', 'examples', 'package.json', 'schemas']);
  assert.deepEqual(readdirSync(join(installed, 'dist/driver')), readdirSync(join(clone, 'src/engine/driver')));
  assertHasManual(
    readdirSync(installed, { recursive: true }).map((name) => name.replaceAll('\\', '/')),
    (name) => readFileSync(join(installed, name), 'utf8'),
  );

  const program = `import { Matrix } from 'ml-matrix';
    import { design } from 'polewright';
    const gain = design({ A: new Matrix([[0, 1], [20, 0]]), B: [[0], [1]], poles: [-3, -4] }).gain;
    // @ts-expect-error The types are real.
    const text: string = gain;
    export const answer = gain instanceof Matrix && gain.getRow(0);`;
  writeFiles(folder, { 'use.mts': program });
  const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--strict', '--module', 'nodenext', 'use.mts'], {
    cwd: folder,
    stdio: 'inherit',
  });
  const printed = run(
    process.execPath,
    ['-e', "import('./use.mjs').then((m) => console.log(JSON.stringify(m.answer)))"],
    quietly(folder),
  );
  assertNear(JSON.parse(printed), [32, 7]);
});

test('the .vsix is under 5 MB and holds only what runs, the manual, and the notices of what it bundles', () => {
  writeFiles(clone, { 'dist/chunks/solver/stale.mjs': '' });
  npm(['run', 'package'], quietly(clone));
  const archive = readFileSync(join(clone, `polewright-${version}.vsix`));
  assert.ok(archive.length < 5e6, `${archive.length} bytes`);
  const members = new Map(
    listZip(archive, { unpack() {} }).map(({ name, unpack }) => [name.replace('extension/', ''), unpack]),
  );
  assertHasManual([...members.keys()], (name) => members.get(name)().toString());
  assert.doesNotMatch(members.get('readme.md')().toString(), /npm start/);
  const driver = readdirSync(join(clone, 'src/engine/driver')).map((name) => `dist/driver/${name}`);
  assert.ok(driver.every((name) => members.has(name)));
  const isExpected = (name) =>
    driver.includes(name) ||
    /^(dist\/chunks\/solver\/.*-\w{8}\.mjs|media\/[\w-]+\.css|(media\/walkthrough|docs|examples)\/.*)$/.test(name);
  assert.deepEqual([...members.keys()].filter((name) => !isExpected(name)).sort(), [
    'LICENSE.txt',
    '[Content_Types].xml',
    'dist/THIRD-PARTY-NOTICES.txt',
    'dist/extension.js',
    'dist/matlab.tmLanguage.json',
    'dist/solver.mjs',
    'dist/webview.js',
    'extension.vsixmanifest',
    'media/icon.png',
    'media/matlab.language-configuration.json',
    'package.json',
    'readme.md',
    'schemas/model.schema.json',
  ]);
  assert.match(
    members.get('dist/THIRD-PARTY-NOTICES.txt')().toString(),
    /^jsonc-parser [\d.]+ \(MIT\)[^]*Permission is[^]*The MathWorks, Inc.\s+Redistribution/m,
  );
});
