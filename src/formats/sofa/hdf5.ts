// The arrays and attributes of an HDF5 file. h5wasm is a megabyte, so it is downloaded only for this.
import type { Dataset } from 'h5wasm';
import { ConvolverError } from '../../common/error.js';
import type { Steps } from '../../common/steps.js';
import { nextTask } from '../../common/turns.js';

const VALUES_PER_STEP = 2 ** 17;

/** HDF5's own filters have the first ids. The rest are plug-ins. */
const LAST_BUILT_IN_FILTER = 6;

export interface Variable {
  shape: number[];
  attribute(name: string): string;
  values(): Float64Array;
  /** By the first two dimensions, all that the later ones hold. It is read a chunk at a time. */
  rowSteps(): Steps<Float32Array<ArrayBuffer>[][]>;
}

export interface Hdf5File {
  attribute(name: string): string;
  variable(name: string): Variable | undefined;
}

let opened = 0;

/** Calls `read` with the open file. What the library cannot read is reported as damage. */
export async function withHdf5<Result>(bytes: Uint8Array, read: (file: Hdf5File) => Promise<Result>): Promise<Result> {
  const { h5, module } = await loadLibrary();
  // Starting the library is a long task, and so are its first calls, which compile it.
  await nextTask();
  const path = `worklet-convolver-${opened++}`;
  module.FS.writeFile(path, bytes);
  let file: InstanceType<typeof h5.File> | undefined;
  try {
    const root = guarded(() => new h5.File(path, 'r'));
    file = root;
    await nextTask();
    return await read({
      attribute: (name) => attributeOf(root, name),
      variable(name) {
        const found = guarded(() => root.get(name));
        return found instanceof h5.Dataset ? variableOf(found) : undefined;
      },
    });
  } finally {
    module.FS.unlink(path);
    guarded(() => file?.close());
  }
}

async function loadLibrary() {
  try {
    const h5 = await import('h5wasm');
    const module = await h5.ready;
    // Otherwise it prints its errors, and returns what it has.
    module.activate_throwing_error_handler();
    return { h5, module };
  } catch (cause) {
    const message =
      "The HDF5 reader did not load. Check the connection, and that the page's content security policy allows 'wasm-unsafe-eval'.";
    throw new ConvolverError('fetch-failed', message, { cause });
  }
}

function guarded<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    throw new ConvolverError('damaged-file', 'The SOFA file is damaged or cut short. Download it again.', { cause });
  }
}

function attributeOf(owner: Pick<Dataset, 'attrs'>, name: string): string {
  return guarded(() => String(owner.attrs[name]?.value ?? '').trim());
}

function variableOf(dataset: Dataset): Variable {
  const { shape, chunks } = guarded(() => dataset.metadata);
  const unknown = guarded(() => dataset.filters).find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (unknown) {
    const message = `The SOFA file is compressed as ${JSON.stringify(unknown.name)}, which cannot be read. Save it with gzip compression, or none.`;
    throw new ConvolverError('unsupported-format', message);
  }
  return {
    shape: shape ?? [],
    attribute: (name) => attributeOf(dataset, name),
    values: () => guarded(() => Float64Array.from([dataset.json_value].flat() as number[], Number)),
    *rowSteps() {
      const [count, width, ...rest] = shape ?? [];
      const length = rest.reduce((product, size) => product * size, 1);
      // A compressed chunk is unpacked whole, however little of it is wanted.
      const [chunkRows, columns] = chunks ?? [1, width];
      const step = chunkRows * Math.ceil(VALUES_PER_STEP / (chunkRows * columns * length));
      const rows = Array.from({ length: count }, (): Float32Array<ArrayBuffer>[] => []);
      for (let from = 0; from < count; from += step) {
        const to = Math.min(count, from + step);
        for (let first = 0; first < width; first += columns) {
          const end = Math.min(width, first + columns);
          const values = guarded(
            () =>
              new Float32Array(dataset.slice([[from, to], [first, end], ...rest.map((): [] => [])]) as Float64Array),
          );
          for (let at = 0; at < values.length; at += length) {
            rows[from + Math.floor(at / length / (end - first))].push(values.slice(at, at + length));
          }
          yield;
        }
      }
      return rows;
    },
  };
}
