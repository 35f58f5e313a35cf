import { readFile } from 'node:fs/promises';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/**
 * Inlines every helper, so that vectors stay in registers. The `@inline` decorator would do, but is not TypeScript.
 * The kernels themselves stay functions, or the runner would hold a second copy of each. So do the
 * runner's two large functions that have two callers.
 */
const inlineHelpers = {
  afterCompile(module) {
    for (let index = 0; index < module.getNumExports(); index++) {
      const { kind, value } = binaryen.getExportInfo(module.getExportByIndex(index));
      if (kind !== binaryen.ExternalFunction) continue;
      binaryen.setPassArgument('no-inline', value);
      module.runPasses(['no-inline']);
    }
    for (const name of ['advance', 'startStage', 'positionOf']) {
      binaryen.setPassArgument('no-inline', `*runner/${name}`);
      module.runPasses(['no-inline']);
    }
    binaryen.setAlwaysInlineMaxSize(100_000);
    binaryen.setAllowInliningFunctionsWithLoops(true);
    module.runPasses(['remove-unused-module-elements', 'inlining']);
    // These passes move each value down to its first use, which keeps more vectors alive than x86 has registers for.
    for (const pass of ['simplify-locals', 'simplify-locals-nostructure']) binaryen.addPassToSkip(pass);
  },
};

/** Lets AssemblyScript read the files that it shares with TypeScript, and gives the runner its WebAssembly machine. */
async function readSource(path) {
  if (/engine[\\/]machine\.js\.ts$/.test(path)) return "export * from './assembly/machine';";
  const text = await readFile(path.replace(/\.js\.ts$/, '.ts'), 'utf8').catch(() => null);
  return text?.replace('import { type ', 'import { ') ?? null;
}

/** Compiles an AssemblyScript module with a list of WebAssembly features, and returns the binary. */
export async function compileKernels(entry, features) {
  let binary;
  const flags = [
    '-O3',
    '--shrinkLevel',
    '1',
    '--converge',
    '--runtime',
    'stub',
    '--noAssert',
    '--enable',
    features,
    '--outFile',
    'kernels.wasm',
  ];
  // Warning 112 is about passing vectors to JavaScript. The helpers that take them are only shared between kernels.
  flags.push('--disableWarning', '112');
  // Warning 201 is about 64-bit memories.
  flags.push('--disableWarning', '201');
  const { error, stderr } = await asc.main([entry, ...flags], {
    transforms: [inlineHelpers],
    readFile: readSource,
    writeFile(_name, contents) {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile.\n${stderr}`);
  return binary;
}
