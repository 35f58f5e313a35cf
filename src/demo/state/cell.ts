/** A value that can be watched. */
export class Cell<Value> {
  private current: Value;
  private readonly watchers = new Set<(value: Value) => void>();

  constructor(value: Value) {
    this.current = value;
  }

  get value(): Value {
    return this.current;
  }

  set value(value: Value) {
    if (value === this.current) return;
    this.current = value;
    for (const watcher of this.watchers) watcher(this.current);
  }

  /** Calls `watcher` after each change, until the function that this returns is called. */
  onChange(watcher: (value: Value) => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }
}

/** Calls `watcher` now, and after a change of any of `cells`. */
export function watch(cells: { onChange(watcher: () => void): void }[], watcher: () => void): void {
  for (const cell of cells) cell.onChange(watcher);
  watcher();
}

export async function whenTrue(cell: Cell<boolean>): Promise<void> {
  while (!cell.value) {
    await new Promise<void>((resolve) => {
      const stop = cell.onChange(() => resolve(stop()));
    });
  }
}
