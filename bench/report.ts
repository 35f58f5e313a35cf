/** What one part of the benchmark found. */
export interface Report {
  /** Markdown. */
  text: string;
  targets: Target[];
  /** SVG, by file name. */
  charts?: Record<string, string>;
}

export interface Target {
  name: string;
  measured: number;
  bound: 'at least' | 'at most';
  goal: number;
}

export interface Settings {
  quick: boolean;
}

export const atLeast = (name: string, measured: number, goal: number): Target => ({
  name,
  measured,
  bound: 'at least',
  goal,
});
export const atMost = (name: string, measured: number, goal: number): Target => ({
  name,
  measured,
  bound: 'at most',
  goal,
});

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

export function targetTable(targets: Target[]): string {
  const rows = targets.map(({ name, measured, bound, goal }) => {
    const met = bound === 'at least' ? measured >= goal : measured <= goal;
    return [name, `${bound} ${Number(goal.toPrecision(3))}`, measured, met ? 'met' : '**missed**'];
  });
  return table(['Target', 'Goal', 'Measured', ''], rows);
}

export function lengthName(taps: number): string {
  return taps % 48000 === 0 ? `${taps / 48000} s` : `${taps} taps`;
}
