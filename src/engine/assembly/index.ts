// The WebAssembly module: the kernels, and the runner that calls them.

export * from '../../kernels/assembly/index';
export * from '../runner/index';
