// A record is a class of integer fields that lie in memory, one word each, in the order that they are declared.
// AssemblyScript reads such a class in place. TypeScript reads it through a view.

/** Whatever holds the words. Its array may be replaced at any time. */
export interface Words {
  readonly words: Int32Array;
}

/** How many words a record takes. */
export function wordsOf(Record: new () => object): number {
  return Object.keys(new Record()).length;
}

/**
 * Returns a function that gives the record at an address. It has one view, which each call moves, so it allocates nothing,
 * and what it gave before is then the new record too.
 */
export function recordsIn<Fields extends object>(memory: Words, Record: new () => Fields): (at: number) => Fields {
  let base = 0;
  const accessors = Object.keys(new Record()).map((name, offset) => [
    name,
    {
      get: (): number => memory.words[base + offset],
      set(value: number): void {
        memory.words[base + offset] = value;
      },
    },
  ]);
  const view = Object.create(Object.create(null, Object.fromEntries(accessors)));
  return (at) => {
    base = at;
    return view;
  };
}
