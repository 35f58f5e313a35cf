// The property names that a processor's script may shorten. Names are a tenth of its download.
import { readdirSync, readFileSync } from 'node:fs';

const TypedArray = Object.getPrototypeOf(Int8Array);
const BUILT_INS = [Array, TypedArray, ArrayBuffer, Map, Set, Object, Error, Math, WeakRef, WebAssembly.Memory];

/** What the browser or a WebAssembly instance reads or provides, beyond those. */
const HOST_NAMES = 'port process parameterDescriptors close data next done value memory exports wet dry cause code';

/** Matches the members of our classes, unless a type or a built-in has the same name, as then it may cross a boundary. */
export function privateNames() {
  const source = ['src', 'worklet']
    .flatMap((top) => readdirSync(top, { recursive: true }).map((path) => `${top}/${path}`))
    .filter((path) => /(?<!\.test|-source|-binary)\.ts$/.test(path) && !/^src.(demo|cli)/.test(path))
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
  const withoutComments = source.replace(/\/\*.*?\*\/|\/\/ [^\n]*/gs, '');
  const all = (pattern) => (withoutComments.match(pattern) ?? []).join('\n');
  const types = all(/^(?:export )?(?:interface .*?^}|type .*?;$)/gms);
  const kept = new Set([
    ...types.match(/\w+/g),
    ...all(/^export function \w+/gm).match(/\w+/g),
    ...BUILT_INS.flatMap((type) => [type, type.prototype ?? {}].flatMap(Object.getOwnPropertyNames)),
    ...HOST_NAMES.split(' '),
  ]);
  const members = all(/^(?:export )?(?:abstract )?class .*?^}/gms).matchAll(/^ {2}(?:[a-z]+ )*\*?(\w+)(?=[(:]| =)/gm);
  return new RegExp(
    `^(?:${[...members]
      .map(([, name]) => name)
      .filter((name) => !kept.has(name))
      .join('|')})$`,
  );
}
