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

/** A title as part of a file's name. One that tells two files apart has a folder or a number in it. */
export function fileNameOf(title: string): string {
  return title.replace(/\.\w{1,5}(?=$| \(\d+\)$)/, '').replaceAll('/', ' - ');
}
