import { readFile } from 'node:fs/promises';
import { normalize } from 'node:path';
import { Node, NodeKind } from 'assemblyscript';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/** The runner's large functions that have two callers. */
const KEPT_FUNCTIONS = ['writeHistory', 'runFilter', 'mixDry', 'mixDelayed', 'advance', 'startStage', 'positionOf'];

/** Every class is a record: plain words, with no header. The `@unmanaged` decorator would do, but is not TypeScript. */
const unmanagedClasses = {
  afterParse({ sources }) {
    for (const statement of sources.flatMap((source) => (source.isLibrary ? [] : source.statements))) {
      if (statement.kind !== NodeKind.ClassDeclaration) continue;
      const { range } = statement;
      statement.decorators = [Node.createDecorator(Node.createIdentifierExpression('unmanaged', range), null, range)];
    }
  },
};

/**
 * Inlines every helper, so that vectors stay in registers. The `@inline` decorator would do, but is not TypeScript.
 * The kernels themselves stay functions, or the runner would hold a second copy of each.
 */
const inlineHelpers = {
  afterCompile(module) {
    for (let index = 0; index < module.getNumExports(); index++) {
      const { kind, value } = binaryen.getExportInfo(module.getExportByIndex(index));
      if (kind !== binaryen.ExternalFunction) continue;
      binaryen.setPassArgument('no-inline', value);
      module.runPasses(['no-inline']);
    }
    for (const name of KEPT_FUNCTIONS) {
      binaryen.setPassArgument('no-inline', `*runner/*/${name}`);
      module.runPasses(['no-inline']);
    }
    binaryen.setAlwaysInlineMaxSize(100_000);
    binaryen.setAllowInliningFunctionsWithLoops(true);
    module.runPasses(['remove-unused-module-elements', 'inlining']);
    // These passes move each value down to its first use, which keeps more vectors alive than x86 has registers for.
    for (const pass of ['simplify-locals', 'simplify-locals-nostructure']) binaryen.addPassToSkip(pass);
  },
};

/** The files that have a twin for WebAssembly. */
const STAND_INS = {
  [normalize('src/engine/machine.ts')]: "export * from './assembly/machine';",
  [normalize('src/kernels/int.ts')]: 'export type Int = i32;',
};

/** TypeScript imports a file as `name.js`, to which AssemblyScript adds `.ts`. */
function sourcePath(name) {
  return normalize(name.endsWith('.js.ts') ? `${name.slice(0, -'.js.ts'.length)}.ts` : name);
}

/** Compiles an AssemblyScript module with a list of WebAssembly features, and returns the binary and the paths of its sources. */
export async function compileKernels(entry, features) {
  let binary;
  const paths = [];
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
    transforms: [unmanagedClasses, inlineHelpers],
    async readFile(name) {
      const path = sourcePath(name);
      paths.push(path);
      return STAND_INS[path] ?? readFile(path, 'utf8').catch(() => null);
    },
    writeFile(_name, contents) {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile.\n${stderr}`);
  return { binary, paths: paths.filter((path) => !STAND_INS[path]) };
}
