import { ConvolverError } from '../../common/error.js';
import { runInTurns } from '../../common/turns.js';
import type { Progress } from '../../common/types.js';
import { textEncodingOf } from '../text/encoding.js';
import { parseAiff } from './aiff.js';
import type { Decoded, Limits } from './audio.js';
import { readerOf, tagAt } from './bytes.js';
import { parseCaf } from './caf.js';
import type { CompressedForm } from './compressed.js';
import { cutOff, unsupported } from './errors.js';
import { isMp3 } from './mpeg.js';
import { npySteps } from './npy.js';
import { bytesPerSample, type PcmEncoding, pcmSteps } from './pcm.js';
import { withoutStartTag } from './tags.js';
import { isWav, parseWav } from './wav.js';

const UNPACK = 'Unpack it, and choose one impulse response';
const CHOOSE = 'Choose an audio or text file';

/** Files that people try by mistake, or that cannot be read yet: how each starts, what it is, and what to do. */
const FOREIGN_FORMS: [start: string, name: string, remedy?: string][] = [
  ['\x89HDF', 'a SOFA or other HDF5 file, which cannot be read yet', 'Export the direction that you need as WAV'],
  ['PK\x03\x04', 'a ZIP archive, such as a pack, a spreadsheet or an .npz', `${UNPACK}, or save it as CSV or .npy`],
  ['\x1f\x8b\x08', 'a gzip archive', UNPACK],
  ['Rar!', 'a RAR archive', UNPACK],
  ['7z\xbc\xaf', 'a 7z archive', UNPACK],
  ['\xd0\xcf\x11\xe0', 'an Office document', 'Save it as CSV'],
  ['MATLAB ', 'a MATLAB workspace', 'Save the taps with audiowrite or writematrix'],
  ['\xac\xed\x00\x05', 'saved Java data, such as a REW measurement', 'Export the impulse response as WAV'],
  ['\x00\x05\x16\x07', 'the "._" companion that macOS keeps beside a file', 'Choose the file without that prefix'],
  ['version https://git-lfs', 'a Git LFS pointer', 'Fetch the real file with "git lfs pull"'],
  ['\x89PNG', 'a PNG image', CHOOSE],
  ['\xff\xd8\xff\xe0', 'a JPEG image', CHOOSE],
  ['\xff\xd8\xff\xe1', 'a JPEG image', CHOOSE],
  ['GIF8', 'a GIF image', CHOOSE],
  ['%PDF-', 'a PDF document', CHOOSE],
  ['RIFF', 'a RIFF file that is not a WAV file', CHOOSE],
  ['\x1a\x45\xdf\xa3', 'a WebM or Matroska file'],
  ['wvpk', 'a WavPack file'],
  ['.snd', 'a Sun audio file'],
];

/** Any shorter, and raw samples could spell text by chance. */
const SURELY_TEXT_BYTES = 16;

/** Reads every form but the plain WAV file, which is read without loading this module. */
export async function decodeByContent(
  file: Uint8Array,
  format: PcmEncoding | undefined,
  limits: Limits,
  progress: Progress,
): Promise<Decoded> {
  const bytes = withoutStartTag(file);
  const start = tagAt(bytes, 0, 24);
  const parse = isWav(bytes)
    ? parseWav
    : /^FORM.{4}AIF[FC]/s.test(start)
      ? parseAiff
      : start.startsWith('caff\0') && parseCaf;
  if (parse) return runInTurns(pcmSteps(bytes, parse(readerOf(bytes)), limits), progress);
  if (start.startsWith('\x93NUMPY')) return runInTurns(npySteps(bytes, limits), progress);

  // An MP3 file has no signature, and quiet raw samples can look like its frames.
  const form = signedForm(start) ?? ((bytes !== file || !format) && isMp3(bytes) ? 'mp3' : undefined);
  if (form) return (await import('./compressed.js')).decodeCompressed(form, bytes, limits, progress);
  if (bytes !== file) throw cutOff('tagged', 'no audio that can be read follows its ID3 tag');

  const foreign = FOREIGN_FORMS.find(([signature]) => start.startsWith(signature));
  if (foreign) throw unsupported(`The file is ${foreign[1]}`, foreign[2]);

  const encoding = textEncodingOf(bytes, format === undefined);
  if (encoding && (!format || bytes.length >= SURELY_TEXT_BYTES)) {
    return runInTurns((await import('../text/read.js')).textSteps(bytes, encoding, limits), progress);
  }
  return decodeRaw(bytes, format, limits, progress);
}

function signedForm(start: string): CompressedForm | undefined {
  if (start.startsWith('fLaC')) return 'flac';
  if (start.startsWith('OggS')) return 'ogg';
  return start.startsWith('ftyp', 4) ? 'm4a' : undefined;
}

function decodeRaw(
  bytes: Uint8Array,
  encoding: PcmEncoding | undefined,
  limits: Limits,
  progress: Progress,
): Promise<Decoded> {
  if (!encoding) {
    throw new ConvolverError(
      'needs-format',
      'The file has no known header. If it holds raw samples, give their format ' +
        "('f32le', 'f64le', 's16le', 's24le' or 's32le') and their sample rate (assumeSampleRate).",
    );
  }
  const frames = bytes.length / bytesPerSample(encoding);
  if (!Number.isInteger(frames)) {
    throw new ConvolverError(
      'damaged-file',
      `The file's ${bytes.length} bytes are not a whole number of ${encoding} samples. Check format, or export it again.`,
    );
  }
  return runInTurns(pcmSteps(bytes, { channels: 1, frames, dataOffset: 0, encoding }, limits), progress);
}
