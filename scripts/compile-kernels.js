import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/** Inlines every helper, so that vectors stay in registers. The `@inline` decorator would do, but is not TypeScript. */
const inlineEverything = {
  afterCompile(module) {
    binaryen.setAlwaysInlineMaxSize(100_000);
    binaryen.setAllowInliningFunctionsWithLoops(true);
    module.runPasses(['remove-unused-module-elements', 'inlining']);
  },
};

/** Compiles the AssemblyScript kernels, and returns the WebAssembly binary. */
export async function compileKernels() {
  let binary;
  const flags = ['-O3', '--runtime', 'stub', '--noAssert', '--enable', 'simd', '--outFile', 'kernels.wasm'];
  // Warning 112 is about passing vectors to JavaScript. The helpers that take them are only shared between kernels.
  flags.push('--disableWarning', '112');
  const { error, stderr } = await asc.main(['src/kernels/assembly/index.ts', ...flags], {
    transforms: [inlineEverything],
    writeFile(_name, contents) {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile.\n${stderr}`);
  return binary;
}
