import { basename, join } from 'node:path';
import { examplesPath, vsixPath } from './support/paths.mjs';
import { findProgram, projectRoot, run } from './support/processes.mjs';

const example = join('examples', 'pendulum.m');

run(process.execPath, ['scripts/build.mjs']);
run(process.execPath, ['scripts/package.mjs'], { stdio: ['ignore', 'ignore', 'inherit'] });
console.log(`\n$ polewright design ${example}\n`);
run(process.execPath, ['dist/cli.mjs', 'design', example]);
console.log(`\nTo install the extension: code --install-extension ${basename(vsixPath)}`);

const code = findProgram('code');
if (code) {
  console.log('Opening the examples in VS Code, with the extension loaded for that window.');
  run(code, [`--extensionDevelopmentPath=${projectRoot}`, examplesPath, join(projectRoot, example)]);
} else {
  console.log('There is no `code` on the PATH. To try the extension in a real VS Code all the same: npm run editor');
}
