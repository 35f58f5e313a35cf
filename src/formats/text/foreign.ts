// Text that says it is something other than taps, though numbers in it could pass for them.
import { unsupported } from '../decoded.js';
import { quoted } from './lines.js';

/** The error for a text that is not read. Given its start, it tells a table that only has a column too many. */
export function unreadForm(start = ''): Error {
  const words = isSettings(start) ? undefined : wordColumnOf(start);
  if (words) {
    return unsupported(
      `Column ${words.column + 1} holds words, such as ${quoted(words.example)}, where only numbers are read`,
      'Save a copy without that column',
    );
  }
  return unsupported(
    'The text is not in a form that is read',
    'Those are: taps as rows of numbers or as one array, the FIR exports of REW and miniDSP, and the equaliser lines of AutoEq, Equalizer APO and REW, unless they are commented out',
  );
}

/** The first column of words, if most lines are rows that have one there and numbers elsewhere. */
function wordColumnOf(start: string): { column: number; example: string } | undefined {
  const lines = start.split(/[\r\n]+/).filter((line) => /^\s*[^\s#]/.test(line));
  const rows = lines.map((line) => line.trim().split(/[,;\t|]/.test(line) ? /[,;\t|]/ : /\s+/));
  const isWord = (cell: string): boolean => /[^\s\d"'.e+-]|^\W*e\W*$/i.test(cell);
  const middle = rows[rows.length >> 1] ?? [];
  const column = middle.findIndex(isWord);
  const alike = rows.filter(
    (cells) =>
      cells.length === middle.length &&
      cells.findIndex(isWord) === column &&
      cells.some((cell) => /\d/.test(cell) && !isWord(cell)),
  );
  return column >= 0 && alike.length > Math.max(1, rows.length / 2) ? { column, example: middle[column] } : undefined;
}

/** Whether a text is mostly `key: value` lines, and the items and brackets that go with them. */
export function isSettings(start: string): boolean {
  const lines = start.split(/[\r\n]+/).filter((line) => /^\s*[^\s#]/.test(line) && /\w/.test(line));
  const settings = lines.filter((line) => /^[\s[{-]*["']?[a-z][\w .-]*["']?\s*[:=]|^\s*- /i.test(line));
  return settings.length > 2 && 2 * settings.length > lines.length;
}

const AUDIO_FILE = /\.(?:wav|flac|aiff?|raw|pcm|dbl|sofa|amb|bin|f32|txt|csv)\b/i;
const OPEN_NAMED = 'It holds no taps: open the audio files that it names';

/** How each is told, what it is, and what to do. */
const FOREIGN_TEXTS: [sign: RegExp, name: string, remedy: string][] = [
  [/^\s*<[a-z!?]/i, 'an HTML or XML page, such as an error page', 'Check that the address leads to the file itself'],
  [
    /values on (?:the )?dB scale/i,
    'an export of samples in dB, which loses their signs',
    'Export it on the linear scale',
  ],
  [/^\s*\/(?:convolver\/new|impulse\/(?:read|dirac|copy))\s/m, 'a jconvolver configuration', OPEN_NAMED],
  [/^\s*#(?:GLOBAL|HRTF|DECODERMATRIX)\s*$/m, 'an ambiX configuration', OPEN_NAMED],
  [/\b(?:context\.modules|filter\.graph)"?\s*[=:]/, 'a PipeWire configuration', OPEN_NAMED],
  [/^\s*\d{4,6}(?: +[\da-f]+){3}\s+[\d\s.]*[^\n]*\.(?:wav|pcm|dbl|raw)\s/i, 'a Convolver configuration', OPEN_NAMED],
  [/^(?:pipeline|mixers|devices):\s*$/m, 'a CamillaDSP configuration', OPEN_NAMED],
];

/** A setting that names a file of taps, and another that is a list of numbers. Above a table, the first is only a title. */
const NAMES_FILE = /^[\s"-]*(?:file_?name|file|path)"?\s*[=:].*\.(?:wav|flac|aiff?|raw|pcm|dbl|sofa)\b/im;
const HAS_MATRIX =
  /^[\s"-]*\w*(?:matrix|mix|routing|gains?|delays?|channels?)"?\s*[=:][\s[]*\[[\d\s,.;[\]-]{0,200}\]/im;

/** Refuses such a text, by its start. */
export function refuseForeignText(start: string): void {
  const foreign = FOREIGN_TEXTS.find(([sign]) => sign.test(start));
  if (foreign?.[2] === OPEN_NAMED && !AUDIO_FILE.test(start)) throw unreadForm();
  if (foreign) throw unsupported(`The file is ${foreign[1]}`, foreign[2]);
  if (NAMES_FILE.test(start) && HAS_MATRIX.test(start)) throw unsupported('The file is a configuration', OPEN_NAMED);
}
