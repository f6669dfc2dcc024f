import { renameSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import * as vscode from 'vscode';
import { PENDULUM } from '../support/plants';
import { closeEverything, open } from './editing';
import { tests } from './registry';
import { beforeRequest, liveSolvers } from './solvers';
import './inline';
import './commands';
import './insertion';
import './files';
import './faults';

const { POLEWRIGHT_RESULTS: resultsPath, POLEWRIGHT_ONLY: only = '' } = process.env;
const TEST_LIMIT_MS = 300_000;

function failureOf(body) {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, TEST_LIMIT_MS, `It did not end within ${TEST_LIMIT_MS / 1000} s.`);
    body()
      .then(
        () => resolve(null),
        (error) => resolve(inspect(error)),
      )
      .finally(() => clearTimeout(timer));
  });
}

/** Desktop VS Code calls this. code-server has no way to run tests, so there helper.ts does. */
export async function run() {
  const results = [];
  await vscode.extensions.getExtension('polewright.polewright').activate();
  for (const { name, body } of tests.filter(({ name }) => new RegExp(only).test(name))) {
    const start = Date.now();
    const failure = await failureOf(body);
    beforeRequest(undefined);
    const untidy = await failureOf(closeEverything);
    results.push({ name, failure: failure ?? untidy, milliseconds: Date.now() - start });
  }
  // These are left running, for the test outside to see that they end with the window.
  await open('last.m', PENDULUM.m);
  await vscode.commands.executeCommand('polewright.design');
  writeFileSync(`${resultsPath}.partial`, JSON.stringify({ results, pids: liveSolvers().map(({ pid }) => pid) }));
  renameSync(`${resultsPath}.partial`, resultsPath);
}
