/** What one part of the benchmark found. */
export interface Report {
  /** Markdown. */
  text: string;
  /** SVG, by file name. */
  charts?: Record<string, string>;
}

export interface Settings {
  quick: boolean;
  /** The commit that the working copy is compared with. */
  against?: string;
}

/** Three significant digits, or a whole number. */
export function figure(value: number | undefined): string {
  if (value === undefined || Number.isNaN(value)) return '';
  return Math.abs(value) >= 100 || Number.isInteger(value) ? String(Math.round(value)) : value.toPrecision(3);
}

export function table(columns: string[], rows: (string | number | undefined)[][]): string {
  const cells = [columns, ...rows.map((row) => row.map((cell) => (typeof cell === 'string' ? cell : figure(cell))))];
  const widths = columns.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const line = (row: string[]): string => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [line(cells[0]), line(widths.map((width) => '-'.repeat(width))), ...cells.slice(1).map(line)].join('\n');
}

export function lengthName(taps: number): string {
  return taps % 48000 === 0 ? `${taps / 48000} s` : `${taps} taps`;
}
