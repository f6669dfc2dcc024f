import { subscribe } from 'node:diagnostics_channel';
import { isRunning } from '../support/processes';

/** Every solver that the extension has started. The suite shares its extension host, so it sees their threads. */
export const solvers = [];

let intercept;

subscribe('worker_threads', ({ worker }) => {
  const started = new Promise((resolve) =>
    worker.on('message', (news) => {
      if (news?.type !== 'started') return;
      solvers.push({ pid: news.pid, kill: (signal) => process.kill(news.pid, signal) });
      resolve(solvers.at(-1));
    }),
  );
  const send = worker.postMessage.bind(worker);
  worker.postMessage = async (order, ...rest) => {
    if (order?.type === 'request' && intercept) {
      const solver = await started;
      await intercept?.(order.request, solver);
    }
    send(order, ...rest);
  };
});

/** Runs `hook(request, solver)` before each request goes out, which puts a fault at an exact moment. */
export function beforeRequest(hook) {
  intercept = hook;
}

export const liveSolvers = () => solvers.filter(({ pid }) => isRunning(pid));
