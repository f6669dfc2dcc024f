import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import answers from './fixtures/answers.json';
import { assertClose, EXTENSIONS, valueOfX } from './support';

for (const [language, preamble] of [
  ['matlab', ''],
  ['python', 'import numpy as np\n'],
]) {
  const [, ...parts] = readFileSync(join(__dirname, `fixtures/constructs.${EXTENSIONS[language]}`), 'utf8').split(
    /^(?:# )?%% (.*)\r?\n/m,
  );
  for (let k = 0; k < parts.length; k += 2) {
    const [name, code] = parts.slice(k, k + 2);
    test(`${language}, as really run: ${name}`, async () => {
      const { re, im } = await valueOfX(language, preamble + code);
      assertClose(re, answers[language][name].re);
      assertClose(im, answers[language][name].im);
    });
  }
}
