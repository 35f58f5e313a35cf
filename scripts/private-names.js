// The property names that a processor's script may shorten. Names are a tenth of its download.
import { readdirSync, readFileSync } from 'node:fs';

const TypedArray = Object.getPrototypeOf(Int8Array);
const BUILT_INS = [Array, TypedArray, ArrayBuffer, Map, Set, Object, Error, Math, WeakRef, WebAssembly.Memory];

/** What the browser or a WebAssembly instance reads or provides, beyond those. */
const HOST_NAMES = 'port process parameterDescriptors close data next done value memory exports wet dry cause';

const TYPE = /^(?:export )?(?:interface (\w+).*?^}|type (\w+).*?;$)/gms;
const CLASS_OR_INTERFACE = /^(?:export )?(?:abstract )?(?:class|interface) .*?^}/gms;
const MEMBER = /^ {2}(?:[a-z]+ )*\*?(\w+)(?=[(:<]| =)/gm;

/** The code, without comments, of the source files whose paths match. */
function sourceOf(pattern) {
  return ['src', 'worklet']
    .flatMap((top) => readdirSync(top, { recursive: true }).map((path) => `${top}/${path.replaceAll('\\', '/')}`))
    .filter((path) => /(?<!\.test|-source|-binary)\.ts$/.test(path) && pattern.test(path))
    .map((path) => readFileSync(path, 'utf8').replace(/\/\*.*?\*\/|\/\/ [^\n]*/gs, ''))
    .join('\n');
}

/** Matches the members of the audio thread's own types, except names that messages, kernels or built-ins also use. */
export function privateNames() {
  const types = [...sourceOf(/^(?!src\/(demo|cli))/).matchAll(TYPE)];
  const kept = new Set([
    ...sourceOf(/\/(messages|kernels)\.ts$/).match(/\w+/g),
    ...sourceOf(/\/runner\.ts$/).match(/(?<=^export function )\w+/gm),
    ...BUILT_INS.flatMap((type) => [type, type.prototype ?? {}].flatMap(Object.getOwnPropertyNames)),
    ...HOST_NAMES.split(' '),
  ]);
  // The set grows as it is read, so this follows the types that a message holds to any depth.
  for (const word of kept) {
    for (const [text, ...names] of types)
      if (names.includes(word)) for (const inner of text.match(/\w+/g)) kept.add(inner);
  }
  const members = sourceOf(/^(worklet|src\/(kernels|engine|mixer))\//)
    .match(CLASS_OR_INTERFACE)
    .join('\n')
    .matchAll(MEMBER);
  return new RegExp(
    `^(?:${[...members]
      .map(([, name]) => name)
      .filter((name) => !kept.has(name))
      .join('|')})$`,
  );
}
