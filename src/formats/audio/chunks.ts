import { type ByteReader, tagAt, viewOf } from '../bytes.js';
import { cutOff } from '../decoded.js';

/** How a container frames its chunks: an id, a size, the body, then padding. */
export interface ChunkStyle {
  idBytes: 4 | 16;
  sizeBytes: 4 | 8;
  little: boolean;
  alignment: number;
  sizeCountsHeader?: boolean;
}

/** A chunk's body. Its size is as stated, and may reach past the end of the file. */
export interface Chunk {
  id: string;
  offset: number;
  size: number;
}

/** Real files have a few dozen. The bound keeps a walk through nonsense short. */
const MAX_CHUNKS = 4096;

export function isChunkId(id: string): boolean {
  return /^[ -~]{4}$/.test(id);
}

/** Walks the chunks from `start` to the end of the file. The container's own size is often wrong, so it is not used. */
export function* chunksOf(reader: ByteReader, start: number, style: ChunkStyle): Generator<Chunk> {
  const { idBytes, sizeBytes, little, alignment, sizeCountsHeader } = style;
  const headerBytes = idBytes + sizeBytes;
  let at = start;
  for (let count = 0; count < MAX_CHUNKS && at + headerBytes <= reader.size; count++) {
    const header = reader.read(at, headerBytes);
    const view = viewOf(header);
    const stated = sizeBytes === 4 ? view.getUint32(idBytes, little) : Number(view.getBigUint64(idBytes, little));
    const size = Math.max(0, sizeCountsHeader ? stated - headerBytes : stated);
    yield { id: tagAt(header, 0), offset: at + headerBytes, size };
    at += headerBytes + size;
    const padding = (alignment - (size % alignment)) % alignment;
    if (padding !== 0 && !lacksPadByte(reader, at, style)) at += padding;
  }
}

/** Some writers leave out the byte after an odd-sized chunk. Then a chunk that fits the file starts in its place. */
function lacksPadByte(reader: ByteReader, at: number, { alignment, little }: ChunkStyle): boolean {
  if (alignment !== 2 || at + 8 > reader.size) return false;
  const header = reader.read(at, 8);
  const id = tagAt(header, 0);
  return id === 'data' || (isChunkId(id) && at + 8 + viewOf(header).getUint32(4, little) <= reader.size);
}

/** The first `length` bytes of a chunk, which must have that many. */
export function chunkStart(kind: string, reader: ByteReader, chunk: Chunk, length: number): Uint8Array {
  if (chunk.size < length || chunk.offset + length > reader.size) {
    throw cutOff(kind, `its "${chunk.id}" chunk is incomplete`);
  }
  return reader.read(chunk.offset, length);
}

/** Refuses samples that reach past the end of the file. */
export function checkDataFits(kind: string, statedBytes: number, availableBytes: number): void {
  if (statedBytes > availableBytes) {
    throw cutOff(kind, `it states ${statedBytes} bytes of samples and holds ${Math.max(0, availableBytes)}`);
  }
}

/** The first chunk of each of `ids`, in that order. */
export function findChunks(kind: string, reader: ByteReader, start: number, style: ChunkStyle, ids: string[]): Chunk[] {
  const found = new Map<string, Chunk>();
  for (const chunk of chunksOf(reader, start, style)) {
    if (ids.includes(chunk.id) && !found.has(chunk.id)) found.set(chunk.id, chunk);
    if (found.size === ids.length) break;
  }
  return ids.map((id) => {
    const chunk = found.get(id);
    if (!chunk) throw cutOff(kind, `it has no "${id}" chunk`);
    return chunk;
  });
}
