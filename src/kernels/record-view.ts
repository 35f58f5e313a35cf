// A record is a class of integer fields that lie in memory, one word each, in the order that they are declared.
// AssemblyScript reads such a class in place. TypeScript reads it through a view.

/** Whatever holds the words. Its array may be replaced at any time. */
export interface Words {
  readonly words: Int32Array;
}

/** The record at the address `at`. A view can be moved to another record, which allocates nothing. */
export type View<Fields> = Fields & { memory: Words; at: number };

/** How many words a record takes. */
export function wordsOf(Record: new () => object): number {
  return Object.keys(new Record()).length;
}

/** A class whose instances read and write a record's fields in memory. */
export function viewOf<Fields extends object>(
  Record: new () => Fields,
): new (
  memory: Words,
  at: number,
) => View<Fields> {
  class RecordView {
    memory: Words;
    at: number;

    constructor(memory: Words, at: number) {
      this.memory = memory;
      this.at = at;
    }
  }
  for (const [offset, name] of Object.keys(new Record()).entries()) {
    Object.defineProperty(RecordView.prototype, name, {
      get(this: RecordView): number {
        return this.memory.words[this.at + offset];
      },
      set(this: RecordView, value: number): void {
        this.memory.words[this.at + offset] = value;
      },
    });
  }
  return RecordView as new (
    memory: Words,
    at: number,
  ) => View<Fields>;
}
