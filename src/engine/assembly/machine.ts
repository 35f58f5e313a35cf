// What ../runner.ts runs on in WebAssembly.
import * as kernels from '../../kernels/assembly/index';
import { bytes } from '../../kernels/assembly/vector';

export { kernels };

export type Int = i32;

export function word(at: Int): Int {
  return load<i32>(bytes(at));
}

export function setWord(at: Int, value: Int): void {
  store<i32>(bytes(at), value);
}
