import type { Steps } from '../../common/steps.js';
import { crcOf, crcTable, hasTag, viewOf } from '../bytes.js';
import type { CodedStream } from '../decoded.js';
import { checkSize, checkStated, cutOff, damaged, type Limits, unsupported } from '../decoded.js';
import { flacSteps } from './flac.js';

const CRC32 = crcTable(0x04c11db7);
const HEADER_BYTES = 27;
const IS_LAST_PAGE = 4;
const OPUS_RATE = 48000;

/** Opus's channel mapping families. */
const SURROUND = 1;
const AMBISONICS = 2;
const MIXED_AMBISONICS = 3;

/** The speakers of Vorbis and of surround Opus, by the count of channels from three on. The decoders give them in WAV order. */
const SURROUND_MASKS = [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/** Seventh-order ambisonics. With more, one small page could decode to gigabytes before any limit is met. */
const MAX_OGG_CHANNELS = 64;

/** Checks every page, which the decoders do not, and finds the codec. */
export function* oggSteps(bytes: Uint8Array, limits: Limits): Steps<CodedStream> {
  const pages = yield* pageSteps(bytes);
  const head = bodyOf(pages[0]);
  if (hasTag(head, 0, '\x7fFLAC')) return yield* flacSteps(yield* nativeFlacSteps(pages), limits);

  const isOpus = hasTag(head, 0, 'OpusHead');
  if (!isOpus && !hasTag(head, 0, '\x01vorbis')) throw unsupported('The Ogg file is not Vorbis, Opus or FLAC');
  if (head.length < 19) throw cutOff('Ogg');
  // Opus always decodes at 48 kHz, and its position counts frames that the decoder skips at the start.
  const [codec, channels, sampleRate, skippedFrames] = isOpus
    ? (['opus', head[9], OPUS_RATE, viewOf(head).getUint16(10, true)] as const)
    : (['vorbis', head[11], viewOf(head).getUint32(12, true), 0] as const);
  checkStated('Ogg', sampleRate, channels);
  if (channels > MAX_OGG_CHANNELS) throw unsupported(`The Ogg file has ${channels} channels, over ${MAX_OGG_CHANNELS}`);
  const family = isOpus ? head[18] : undefined;
  if (family === MIXED_AMBISONICS)
    throw unsupported('The Opus file is ambisonics behind a mixing matrix (mapping family 3), which is not read');
  const layout = family === AMBISONICS && channels >= 4 ? 'ambix' : undefined;
  const channelMask = !isOpus || family === SURROUND ? SURROUND_MASKS[channels - 3] : undefined;
  const browsersMisread = channels > 2 && family !== SURROUND;

  // Positions may start anywhere, so the length is known only once the first page of sound is decoded.
  const positions = pages
    .map((page) => Number(viewOf(page).getBigInt64(6, true)) - skippedFrames)
    .filter((frames) => frames > 0);
  if (positions.length === 0) throw damaged('Ogg', 'it holds no samples');
  const span = { firstEnd: positions[0], lastEnd: positions[positions.length - 1] };
  checkSize(channels, span.lastEnd - span.firstEnd, limits);
  // The Vorbis decoder would trim the last page by its position, as if the stream started at zero.
  const pieces = isOpus
    ? pages
    : pages.map((page) => (page[5] & IS_LAST_PAGE ? Uint8Array.from(page).fill(page[5] ^ IS_LAST_PAGE, 5, 6) : page));
  return { kind: 'Ogg', codec, sampleRate, channels, frames: 0, layout, channelMask, browsersMisread, span, pieces };
}

// A page: "OggS", version u8, flags u8, position i64, stream u32, page number u32, checksum u32,
// a count of segments u8, the length of each u8, and their bytes.
function* pageSteps(bytes: Uint8Array): Steps<Uint8Array[]> {
  const view = viewOf(bytes);
  const pages: Uint8Array[] = [];
  let skeleton: number | undefined;
  let at = 0;
  for (let isLast = false; !isLast; yield) {
    const bodyOffset = at + HEADER_BYTES + (bytes[at + HEADER_BYTES - 1] ?? 0);
    const end = bytes.subarray(at + HEADER_BYTES, bodyOffset).reduce((sum, length) => sum + length, bodyOffset);
    if (end > bytes.length) throw cutOff('Ogg', 'its last page is missing');
    const page = bytes.subarray(at, end);
    if (!hasTag(page, 0, 'OggS') || !checksumHolds(page))
      throw damaged('Ogg', `the page at byte ${at} fails its checksum`);
    const stream = view.getUint32(at + 14);
    // A skeleton is a second stream that only describes the first.
    if (at === 0 && hasTag(bodyOf(page), 0, 'fishead')) skeleton = stream;
    if (stream !== skeleton) {
      const first = viewOf(pages[0] ?? page);
      if (stream !== first.getUint32(14)) throw severalStreams();
      if (view.getUint32(at + 18, true) !== first.getUint32(18, true) + pages.length) {
        throw damaged('Ogg', `a page is missing at byte ${at}`);
      }
      pages.push(page);
      isLast = (page[5] & IS_LAST_PAGE) !== 0;
    }
    at = end;
  }
  if (hasTag(bytes, at, 'OggS')) throw severalStreams();
  return pages;
}

function severalStreams(): Error {
  return unsupported('The Ogg file holds more than one stream');
}

/** The checksum's own place counts as zeros. */
function checksumHolds(page: Uint8Array): boolean {
  const upToBody = crcOf(CRC32, new Uint8Array(4), 0, 4, crcOf(CRC32, page, 0, 22));
  return crcOf(CRC32, page, 26, page.length, upToBody) === viewOf(page).getInt32(22, true);
}

function bodyOf(page: Uint8Array): Uint8Array {
  return page.subarray(HEADER_BYTES + page[HEADER_BYTES - 1]);
}

/** After nine bytes of its own, Ogg FLAC is a plain FLAC file cut into pages. */
function* nativeFlacSteps(pages: Uint8Array[]): Steps<Uint8Array> {
  const joined = new Uint8Array(pages.reduce((sum, page) => sum + page.length, 0));
  let length = 0;
  for (const page of pages) {
    const body = bodyOf(page);
    joined.set(body, length);
    length += body.length;
    yield;
  }
  return joined.subarray(9, length);
}
