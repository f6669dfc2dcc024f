import { writeSync } from 'node:fs';
import type { ProgressListener } from '../contract/report';

const CHUNK_LENGTH = 2 ** 16;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Shows control and direction characters as escapes, so that text from a file cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Writes no faster than the reader reads. A reader that stops early, as `head` does, is no fault. */
export async function print(stream: NodeJS.WriteStream, pieces: Iterable<string>): Promise<void> {
  // Each failure also reaches the callback of its write.
  stream.on('error', () => undefined);
  const write = (chunk: string): Promise<void> =>
    new Promise((resolve, reject) => stream.write(chunk, (error) => (error ? reject(error) : resolve())));
  try {
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      await write(chunk);
      chunk = '';
    }
    await write(chunk);
  } catch (error) {
    if (!['EPIPE', 'ECONNRESET', 'EOF'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/** Runs a job under one line of progress, if standard error is a terminal. */
export async function withProgress<Result>(job: (progress: ProgressListener) => Promise<Result>): Promise<Result> {
  const { stderr, env } = process;
  if (!stderr.isTTY || env.TERM === 'dumb') return job(() => undefined);
  let [shownStage, nextDraw] = ['', 0];
  try {
    return await job(({ message, fraction }) => {
      // A new stage shows at once, since it may be the last word for minutes.
      const stage = message.replace(/\d+/g, '');
      if (stage === shownStage && Date.now() < nextDraw) return;
      [shownStage, nextDraw] = [stage, Date.now() + REDRAW_MILLISECONDS];
      const line = printable(message) + (fraction === undefined ? '' : ` ${Math.round(100 * fraction)} %`);
      // The solver does not yield, so an asynchronous write would show only when it is done.
      writeSync(stderr.fd, CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
    });
  } finally {
    writeSync(stderr.fd, CLEAR_LINE);
  }
}
