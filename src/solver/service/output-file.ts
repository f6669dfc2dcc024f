import { Refusal } from '../../contract/findings';
import { isSameFile } from '../../readers/same-file';

/** Throws if writing to `path` would destroy a file that the design was read from. */
export function checkNotAnInput(path: string, inputs: readonly string[]): void {
  if (inputs.some((input) => isSameFile(input, path)))
    throw new Refusal('invalid-option', `Cannot write ${path}: it is an input of this design.`);
}
