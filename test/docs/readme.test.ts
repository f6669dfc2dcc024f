import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { polewright } from '../support/cli';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';

const readme = readFileSync(join(projectRoot, 'README.md'), 'utf8');
const blocks = (language) =>
  [...readme.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text);

test("the README's commands print what it shows", (context) => {
  const folder = scratchFolder(context, { 'balance.m': blocks('matlab')[0] });
  cpSync(join(projectRoot, 'examples'), join(folder, 'examples'), { recursive: true });

  const sessions = blocks('console').flatMap((text) => text.split(/^\$ polewright /m).slice(1));
  assert.equal(sessions.length, 4);
  for (const session of sessions) {
    const [command, ...shown] = session.trimEnd().split('\n');
    const words = [...command.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    const { stdout, status } = polewright(words, folder);
    assert.equal(status, 0, command);
    for (const line of shown.filter((each) => each !== '…'))
      assert.ok(stdout.split('\n').includes(line), `${line}\n${stdout}`);
  }
  assert.ok(existsSync(join(folder, 'K.mat')));
});

test('the README names the package of this version, and the test command that CI calls', () => {
  const { version } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  assert.deepEqual([...new Set(readme.match(/polewright-[\d.]+\.vsix/g))], [`polewright-${version}.vsix`]);
  assert.match(blocks('sh')[0], /^npm test /m);
  assert.match(readFileSync(join(projectRoot, '.ci/run'), 'utf8'), /^npm test$/m);
});
