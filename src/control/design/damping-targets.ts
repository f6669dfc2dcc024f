import { frequency } from '../../contract/damping';
import { Refusal } from '../../contract/findings';
import { formatMode } from '../../contract/format';
import { complex, type Complex } from '../../linalg/complex';
import { growth } from '../common/stability';
import type { ModeTable } from '../modes/table';

/** Where a mode goes to have this damping ratio at its own natural frequency. A real mode can only decay. */
function dampedImage(z: Complex, ratio: number, discrete: boolean): Complex {
  const natural = frequency(z, discrete);
  if (z.im === 0 && discrete && z.re < 0) {
    // It changes sign at each step, and so has an angle of π whatever its damping.
    return complex(ratio < 1 ? -Math.exp((-Math.PI * ratio) / Math.sqrt(1 - ratio * ratio)) : 0);
  }
  if (z.im === 0 && growth(z, discrete) < 0) return z;
  const root = Math.sqrt(Math.abs(1 - ratio)) * Math.sqrt(1 + ratio);
  // The two real poles have the product ω². The slow one, as a difference, would lose its digits.
  const overdamped = z.im > 0 ? -natural / (ratio + root) : -natural * (ratio + root);
  const underdamped = complex(-ratio * natural, Math.sign(z.im) * natural * root);
  const s = z.im === 0 ? complex(-natural) : ratio < 1 ? underdamped : complex(overdamped);
  if (!Number.isFinite(s.re))
    throw new Refusal('invalid-option', `A damping ratio of ${ratio} puts a pole beyond the largest number.`);
  return discrete ? complex(Math.exp(s.re) * Math.cos(s.im), Math.exp(s.re) * Math.sin(s.im)) : s;
}

export function dampingTargets(
  { values, radii, frame }: ModeTable,
  indices: readonly number[],
  ratio: number,
): Complex[] {
  const { discrete } = frame.plant;
  const still = indices.find((i) => frequency(values[i], discrete) <= radii[i]);
  if (still !== undefined) {
    const message = `The pole at ${formatMode(values[still])} has no frequency, so no damping ratio can be given to it. Leave it out with --move, or give targets.`;
    throw new Refusal('unsupported', message, { role: 'poles', mode: values[still] });
  }
  return indices.map((i) => dampedImage(values[i], ratio, discrete));
}
