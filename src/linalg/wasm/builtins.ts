import { createRequire } from 'node:module';

interface Builtins {
  crypto: typeof import('node:crypto');
  os: typeof import('node:os');
  v8: typeof import('node:v8');
  vm: typeof import('node:vm');
  worker_threads: typeof import('node:worker_threads');
}

/** Loads a module of Node when it is first needed: importing these would slow the start of every small job. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return createRequire(process.execPath)(`node:${name}`);
}
