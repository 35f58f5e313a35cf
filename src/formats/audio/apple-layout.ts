// The speakers of a CAF or an AIFF file: a layout tag u32, a bitmap u32, a count u32, and that many descriptions of 20 bytes.
import { type ByteReader, viewOf } from '../bytes.js';
import type { Chunk } from './chunks.js';

const USES_DESCRIPTIONS = 0;
const USES_BITMAP = 1;
const DESCRIPTION_BYTES = 20;

/** The layouts whose channels are in a WAV file's order, by the upper half of their tag: 3.0, quadraphonic, 4.0, 5.0, 5.1 and 7.1. */
const MASKS: Record<number, number> = {
  113: 0x7,
  108: 0x33,
  132: 0x33,
  115: 0x107,
  117: 0x37,
  121: 0x3f,
  128: 0x63f,
  189: 0x63f,
};

/** The same speakers as a WAV file would state them. Undefined where it could not. */
export function appleChannelMask(reader: ByteReader, chunks: Iterable<Chunk>, channels: number): number | undefined {
  const chunk = [...chunks].find(({ id }) => id.toLowerCase() === 'chan');
  if (!chunk || chunk.size < 12 || chunk.offset + chunk.size > reader.size) return undefined;
  const view = viewOf(reader.read(chunk.offset, Math.min(chunk.size, 12 + DESCRIPTION_BYTES * channels)));
  const tag = view.getUint16(0);
  if (tag !== USES_DESCRIPTIONS) return tag === USES_BITMAP ? view.getUint32(4) : MASKS[tag];
  if (view.byteLength < 12 + DESCRIPTION_BYTES * channels) return undefined;
  // Labels 1 to 18 are the bits of a mask.
  const labels = Array.from({ length: channels }, (_, channel) => view.getUint32(12 + DESCRIPTION_BYTES * channel));
  const isInOrder = labels.every((label, channel) => label <= 18 && label > (labels[channel - 1] ?? 0));
  return isInOrder ? labels.reduce((mask, label) => mask | (1 << (label - 1)), 0) : undefined;
}
