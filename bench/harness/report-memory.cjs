// Preloaded into a measured Node process: reports its peak memory on descriptor 3.
/* eslint-disable @typescript-eslint/no-require-imports -- a preloaded ES module would slow the start that is measured */
const { existsSync, readFileSync, writeSync } = require('node:fs');

process.on('exit', () => {
  // On Linux, maxRSS starts from the parent's peak.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'latin1') : '';
  writeSync(3, String(1024 * (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS)));
});
