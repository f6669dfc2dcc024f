import { subscribe } from 'node:diagnostics_channel';

/** Every solver that the extension has forked. The suite shares its extension host, so it sees them start. */
export const solvers = [];

let intercept;

subscribe('child_process', ({ process: child }) => {
  // Node publishes the child just before it spawns it and gives it a `send`.
  const { spawn } = child;
  child.spawn = (options) => {
    const result = spawn.call(child, options);
    if (!options.args.some((word) => word.endsWith('solver.mjs'))) return result;
    solvers.push(child);
    const { send } = child;
    child.send = async (request, ...rest) => {
      await intercept?.(request, child);
      send.call(child, request, ...rest);
    };
    return result;
  };
});

/** Runs `hook(request, child)` before each request goes out, which puts a fault at an exact moment. */
export function beforeRequest(hook) {
  intercept = hook;
}

export const liveSolvers = () => solvers.filter((child) => child.exitCode === null && child.signalCode === null);
