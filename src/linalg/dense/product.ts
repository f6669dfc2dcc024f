import { Block, product } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { tuning } from '../wasm/tuning';
import { requireFit } from './checks';
import { type Dense, zeros } from './matrix';

type Form = 'NN' | 'TN' | 'NT';

function tinyProduct(form: Form, A: Dense, B: Dense, rows: number, cols: number, depth: number): Dense {
  const C = zeros(rows, cols);
  const downA = form === 'TN' ? depth : 1;
  const alongA = form === 'TN' ? 1 : rows;
  const downB = form === 'NT' ? cols : 1;
  const alongB = form === 'NT' ? 1 : depth;
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let k = 0; k < depth; k++) sum += A.data[i * downA + k * alongA] * B.data[k * downB + j * alongB];
      C.data[i + j * rows] = sum;
    }
  }
  return C;
}

function denseProduct(form: Form, A: Dense, B: Dense): Dense {
  const rows = form === 'TN' ? A.cols : A.rows;
  const depth = form === 'TN' ? A.rows : A.cols;
  const cols = form === 'NT' ? B.rows : B.cols;
  requireFit(depth === (form === 'NT' ? B.cols : B.rows), 'A product', A, B);
  const work = rows * cols * depth;
  if (work < tuning.kernelProductWork) return tinyProduct(form, A, B, rows, cols, depth);
  return withWorkspace(work, (workspace) => {
    const left = Block.from(workspace, A);
    return product(form, left, A === B ? left : Block.from(workspace, B)).toDense();
  });
}

export const multiply = (A: Dense, B: Dense): Dense => denseProduct('NN', A, B);

/** AᵀB */
export const transposeMultiply = (A: Dense, B: Dense): Dense => denseProduct('TN', A, B);

/** ABᵀ */
export const multiplyTranspose = (A: Dense, B: Dense): Dense => denseProduct('NT', A, B);
