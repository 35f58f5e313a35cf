// AssemblyScript. ../kernels.ts says what each kernel does. The build inlines every helper into them.

export { restart, tick } from '../runner';
export { packFirstPass, unpackLastPass } from './ends';
export { forward } from './forward';
export { add, copy, pack, sanitize, unpack } from './frames';
export { ramp, scale } from './gain';
export { inverse } from './inverse';
export { multiply, multiplyRows } from './multiply';
