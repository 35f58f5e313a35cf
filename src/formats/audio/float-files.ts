// The formats of two programs that keep float32 samples behind a fixed header.
import { type ByteReader, viewOf } from '../bytes.js';
import { checkStated, cutOff } from '../decoded.js';
import { checkDataFits } from './chunks.js';
import type { PcmLayout } from './pcm.js';

function headerOf(kind: string, reader: ByteReader, length: number): DataView {
  if (reader.size < length) throw cutOff(kind);
  return viewOf(reader.read(0, length));
}

/** ARTA's .pir: the rate at byte 24, the length at 28, one channel from 80, and then perhaps text. */
export function parsePir(reader: ByteReader): PcmLayout {
  const header = headerOf('ARTA', reader, 80);
  const [sampleRate, frames] = [24, 28].map((offset) => header.getUint32(offset, true));
  checkStated('ARTA', sampleRate, 1);
  checkDataFits('ARTA', 4 * frames, reader.size - 80);
  return { sampleRate, channels: 1, frames, dataOffset: 80, bytesPerFrame: 4, encoding: 'f32le' };
}

/** Waves's .wir: the channels at byte 22, the rate at 24, and interleaved frames from 40 to the end. */
export function parseWir(reader: ByteReader): PcmLayout {
  const header = headerOf('Waves', reader, 40);
  const channels = header.getUint16(22, true);
  const sampleRate = header.getUint32(24, true);
  checkStated('Waves', sampleRate, channels);
  const frames = (reader.size - 40) / (4 * channels);
  if (!Number.isInteger(frames)) throw cutOff('Waves', 'it ends inside a frame');
  return { sampleRate, channels, frames, dataOffset: 40, bytesPerFrame: 4 * channels, encoding: 'f32le' };
}
