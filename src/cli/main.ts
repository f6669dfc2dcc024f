#!/usr/bin/env node
import module from 'node:module';

// Compiling is much of a small design's time. From version 22 Node can keep the result, for modules loaded after this.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

void import('./program').then(async ({ runProgram }) => {
  process.exitCode = await runProgram(process.argv.slice(2));
});
