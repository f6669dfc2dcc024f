import { portable, relaxed } from '../../../build/kernels';

let compiled: WebAssembly.Module | undefined;

/** The kernels, compiled once for the process, with fused multiply-add where the runtime accepts relaxed SIMD. */
export function kernelModule(): WebAssembly.Module {
  if (!compiled) {
    const fused = Buffer.from(relaxed, 'base64');
    compiled = new WebAssembly.Module(WebAssembly.validate(fused) ? fused : Buffer.from(portable, 'base64'));
  }
  return compiled;
}
