import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { clone, install, testDesigns } from './fresh-clone';

test('an install from a git URL builds itself', async (t) => {
  await testDesigns(t, install('from git', `git+${pathToFileURL(clone)}`));
});
