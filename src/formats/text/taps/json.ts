import { unsupported } from '../../decoded.js';
import { unreadForm } from '../foreign.js';

const TAP_KEY =
  /tap|coef|impulse|response|filter|kernel|weight|sample|data|value|channel|left|right|^(?:f?ir|[bhxy])$/i;
const REPLY_KEY = /^(?:errors?|fault|exception)$/i;

/** A JSON object with its one array set apart, so that how it is indented makes no difference. */
export interface JsonParts {
  array: string;
  /** Its other members, as `name: value`. */
  members: string[];
}

/** Undefined where the text is not strict JSON, or has several arrays of taps. The reader of arrays then has its say. */
export function splitJson(text: string): JsonParts | undefined {
  const arrays: [key: string, values: unknown[]][] = [];
  const members: string[] = [];
  let isReply = false;
  const visit = (object: object): void => {
    for (const [key, value] of Object.entries(object)) {
      isReply ||= REPLY_KEY.test(key) && Boolean(value) && value.length !== 0;
      const first = Array.isArray(value) ? value.flat()[0] : undefined;
      if (first !== undefined && first !== null && Number.isFinite(Number(first))) arrays.push([key, value]);
      else if (typeof value === 'object' && value !== null) visit(value);
      else members.push(`${key}: ${value}`);
    }
  };
  try {
    visit(JSON.parse(text));
  } catch {
    return undefined;
  }
  if (isReply)
    throw unsupported(
      'The file is a JSON reply that reports an error',
      'Check that the address leads to the file itself',
    );
  if (arrays.length > 1 && arrays.every(([key]) => TAP_KEY.test(key))) return undefined;
  if (arrays.length !== 1) throw unreadForm();
  const [[key, values]] = arrays;
  if (!TAP_KEY.test(key) && values.flat().every(Number.isInteger)) throw unreadForm();
  return { array: JSON.stringify(values), members };
}
