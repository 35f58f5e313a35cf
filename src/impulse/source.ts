import { shown } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import type { Progress } from '../common/types.js';

/** A file's address or its bytes. In Node, a string may also be a path. */
export type ImpulseSource = URL | string | Blob | ArrayBuffer | Uint8Array;

/** The bytes of a source. They may be the caller's own, so nothing may change or detach them. */
export async function readSource(source: ImpulseSource, maxBytes: number, progress: Progress): Promise<Uint8Array> {
  // The tag, unlike instanceof, also knows an object from another frame.
  const type = Object.prototype.toString.call(source).slice(8, -1);
  if (type === 'Uint8Array' || type === 'ArrayBuffer' || type === 'SharedArrayBuffer') {
    const held = source as Uint8Array | ArrayBuffer;
    checkByteCount(held.byteLength, maxBytes);
    // A detached buffer has no bytes, and cannot be viewed.
    if (held.byteLength === 0) return new Uint8Array();
    return ArrayBuffer.isView(held) ? held : new Uint8Array(held);
  }
  const isBlob = type === 'Blob' || type === 'File';
  if (!isBlob && type !== 'URL' && (type !== 'String' || source === '')) {
    throw invalidArgument(
      `The source is ${shown(source)}. Use a URL, a string, a Blob, an ArrayBuffer or a Uint8Array.`,
    );
  }
  try {
    if (!isBlob) return await readAddress(String(source), maxBytes, progress);
    checkByteCount((source as Blob).size, maxBytes);
    return new Uint8Array(await (source as Blob).arrayBuffer());
  } catch (cause) {
    progress.signal?.throwIfAborted();
    if (cause instanceof ConvolverError) throw cause;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw fetchFailed(isBlob ? 'the file' : String(source), reason, cause);
  }
}

async function readAddress(address: string, maxBytes: number, progress: Progress): Promise<Uint8Array> {
  const { signal } = progress;
  // Asked for at run time, so that no bundler sees an import from Node.
  const fs = globalThis.process?.getBuiltinModule?.('node:fs');
  const isFileUrl = /^file:/i.test(address);
  // Where there is a page, as in Electron, a relative address belongs to the page.
  const isPath = !/^([a-z][a-z\d+.-]+:\/\/|data:|blob:)/i.test(address) && !globalThis.location;
  if (fs && (isFileUrl || isPath)) {
    const path = isFileUrl ? new URL(address) : address;
    const { size } = await fs.promises.stat(path);
    // A stream, because a pipe states no size and must still meet the limit.
    return collect(fs.createReadStream(path, { signal, highWaterMark: 2 ** 20 }), size, maxBytes, progress);
  }
  const response = await fetch(address, { signal });
  const statedBytes = Number(response.headers.get('content-length')) || 0;
  // An app's own scheme, as in Capacitor, gives a body and no status.
  const isOk = response.ok || (response.status === 0 && response.body !== null);
  if (!isOk || statedBytes > maxBytes) await response.body?.cancel();
  if (!isOk) throw fetchFailed(address, `the server answered ${response.status}`);
  return collect(piecesOf(response), statedBytes, maxBytes, progress);
}

/** Safari cannot iterate over a stream itself. */
async function* piecesOf({ body }: Response): AsyncGenerator<Uint8Array> {
  if (!body) return;
  const reader = body.getReader();
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) yield piece.value;
  } finally {
    await reader.cancel();
  }
}

async function collect(
  stream: AsyncIterable<Uint8Array>,
  statedBytes: number,
  maxBytes: number,
  { onProgress }: Progress,
): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of stream) {
    pieces.push(piece);
    length += piece.length;
    checkByteCount(Math.max(length, statedBytes), maxBytes);
    // A compressed response is longer than it states.
    if (statedBytes > 0) onProgress?.(Math.min(1, length / statedBytes));
  }
  checkByteCount(statedBytes, maxBytes);
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
  }
  return bytes;
}

function checkByteCount(bytes: number, maxBytes: number): void {
  if (bytes > maxBytes) {
    const limit = Math.round(maxBytes / 2 ** 20);
    throw new ConvolverError('too-large', `The file is larger than the limit of ${limit} MiB. Use a shorter one.`);
  }
}

function fetchFailed(name: string, reason: string, cause?: unknown): ConvolverError {
  const advice =
    globalThis.location?.protocol === 'file:'
      ? 'A page that was opened as a file may not fetch others: serve it, as from localhost'
      : 'Check that it exists and, on another site, that CORS allows it';
  return new ConvolverError('fetch-failed', `Could not read ${name.slice(0, 200)}: ${reason}. ${advice}.`, { cause });
}
