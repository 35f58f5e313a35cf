export function count(value: number): string {
  return value.toLocaleString('en');
}

export function threeDigits(value: number): string {
  return count(value >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
}

export function milliseconds(seconds: number): string {
  return `${threeDigits(1000 * seconds)} ms`;
}

export function duration(seconds: number): string {
  return seconds < 1 ? milliseconds(seconds) : `${threeDigits(seconds)} s`;
}

const ENDING =
  /\.(?:wave?|w64|rf64|aif[fc]?|caf|flac|og[ga]|opus|mp[34]|m4a|aac|webm|amb|irs|sdir|wir|sofa|raw|pcm|dbl|f32|f64|bin|txt|csv)(?=$| \(\d+\)$)/i;

/** Titles as part of a file's name. One that tells two files apart has a folder or a number in it. */
export function fileNameOf(...titles: string[]): string {
  return titles.map((title) => title.replace(ENDING, '').replaceAll('/', ' - ')).join(' + ');
}
