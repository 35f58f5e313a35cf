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

export function withoutExtension(name: string): string {
  return name.replace(/\.\w{1,5}$/, '');
}
