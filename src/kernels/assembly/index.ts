// AssemblyScript. ../kernels.ts says what each kernel does. The build inlines every helper into them.

export { packFirstPass, unpackLastPass } from './ends';
export { forward } from './forward';
export { pack, unpack } from './frames';
export { inverse } from './inverse';
export { multiply, multiplyRows } from './multiply';
export { copy, mix, ramp, sanitize, scale } from './samples';
