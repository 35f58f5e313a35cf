// AssemblyScript. ../kernels.ts says what each kernel does. The build inlines every helper.

export { forward } from './forward';
export { add, copy, pack, scrub, unpack } from './frames';
export { inverse } from './inverse';
export { multiply, multiplyRows } from './multiply';
