import { extname, parse } from 'node:path';
import { Refusal } from '../../contract/findings';
import { decodeText, wideEncoding } from '../text';
import type { Variables } from '../variables';
import { asBuffer, gunzip } from './binary';
import { Allowance, damaged } from './bounds';
import { isMat4, parseMat4 } from './mat4';
import { parsePetsc, petscIndexBytes } from './petsc';

const SAVE_AS_MAT = "In Octave or MATLAB, save it with save('-v7', 'plant.mat', 'A', 'B')";

/** Formats that are recognised only to say what to do instead. */
const FOREIGN: [string, string][] = [
  ['Octave-1-', `is in Octave's binary format. ${SAVE_AS_MAT}`],
  ['\x89HDF', `is plain HDF5, which does not say whether its matrices are stored by rows. ${SAVE_AS_MAT}`],
  ['HDF5-based Julia', 'is in the JLD2 format. Save the matrices with MAT.jl or NPZ.jl'],
  ['\xd0\xcf\x11\xe0', 'is an Excel workbook. Save each matrix as CSV'],
  ['\x80', 'is a Python pickle, which cannot be opened without running code. Save the matrices with numpy.savez'],
  ['version https://git-lfs', 'is a Git LFS pointer, not the data. Run git lfs pull'],
];

async function parseText(bytes: Buffer, path: string, allowance: Allowance): Promise<Variables> {
  const { name } = parse(path);
  const extension = extname(path).toLowerCase();
  const opening = decodeText(bytes.subarray(0, 4096));
  if (opening.includes('\0') && !/^[^\0]+\0+$/.test(opening)) {
    throw new Refusal('unreadable', `The file is neither text nor a MAT or NumPy file. ${SAVE_AS_MAT}.`);
  }
  if (/^\s*%+ ?MatrixMarket/i.test(opening) || extension === '.mtx') {
    const { parseMatrixMarket } = await import('./matrix-market');
    const utf8 = wideEncoding(bytes) || bytes[0] >= 0x80 ? Buffer.from(decodeText(bytes)) : bytes;
    return new Map([[name, parseMatrixMarket(utf8, allowance)]]);
  }
  const text = decodeText(bytes);
  if (/^[#%] ?name:.*\s+[#%] ?type:/m.test(opening)) {
    return (await import('./octave-text')).parseOctaveText(text, allowance);
  }
  if (/^\.json[c5]?$/.test(extension) || /^\s*\{/.test(opening)) {
    return (await import('../json/values')).parseJsonVariables(text, name);
  }
  return new Map([[name, (await import('./table')).parseTable(text, allowance)]]);
}

async function parseUnpacked(bytes: Buffer, path: string, allowance: Allowance): Promise<Variables> {
  const { name } = parse(path);
  const start = bytes.toString('latin1', 0, 128);
  const matVersion = start.slice(124);
  if (matVersion === '\0\x01IM' || matVersion === '\x01\0MI')
    return (await import('./mat5')).parseMat5(bytes, allowance);
  if (matVersion === '\0\x02IM' || matVersion === '\x02\0MI') {
    return (await import('./mat73')).parseMat73(bytes, allowance);
  }
  if (/^MATLAB \d\.\d MAT-file/.test(start)) throw damaged('its MAT header is cut short or changed');
  if (start.startsWith('\x93NUMPY')) {
    const { npyValue, openNpy } = await import('./npy');
    return new Map([[name, npyValue(openNpy(bytes), allowance)]]);
  }
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) {
    return (await import('./npz')).parseNpz(bytes, name, allowance);
  }
  const indexBytes = petscIndexBytes(bytes);
  if (indexBytes) return new Map([[name, parsePetsc(bytes, indexBytes, allowance)]]);
  const foreign = FOREIGN.find(([signature]) => start.startsWith(signature));
  if (foreign) throw new Refusal('unsupported', `The file ${foreign[1]}.`);
  return isMat4(bytes) ? parseMat4(bytes, allowance) : parseText(bytes, path, allowance);
}

/** Goes by content before the extension: a `.mat` file from Octave is text unless it was told otherwise. */
export async function parseVariables(content: Uint8Array, path: string): Promise<Variables> {
  const bytes = asBuffer(content);
  const allowance = new Allowance();
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return parseUnpacked(isGzip ? gunzip(bytes, allowance) : bytes, path.replace(/\.gz$/i, ''), allowance);
}
