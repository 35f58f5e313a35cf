export interface Chart {
  title: string;
  xLabel: string;
  yLabel: string;
  xTicks: [value: number, label: string][];
  yTicks: number[];
  series: { name: string; points: [x: number, y: number][]; dashed?: boolean; dot?: [x: number, y: number] }[];
  /** A range of x to shade. */
  band?: { from: number; to: number; label: string };
}

const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#7a7a7a', '#b08800'];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [790, 400, 64, 560, 44, 344];

/** A line chart on logarithmic axes, as SVG. The first and last ticks set each axis's range. */
export function lineChart({ title, xLabel, yLabel, xTicks, yTicks, series, band }: Chart): string {
  const axis = (ticks: number[], from: number, to: number) => (value: number) =>
    Math.round(from + ((to - from) * Math.log(value / ticks[0])) / Math.log(ticks[ticks.length - 1] / ticks[0]));
  const x = axis(
    xTicks.map(([value]) => value),
    LEFT,
    RIGHT,
  );
  const y = axis(yTicks, BOTTOM, TOP);
  const text = (atX: number, atY: number, words: string | number, more = 'text-anchor="middle"'): string =>
    `<text x="${atX}" y="${atY}" ${more}>${words}</text>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${title}</title><rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 24, title, 'font-size="15" font-weight="bold"'),
    ...(band
      ? [
          `<path d="M${x(band.from)} ${TOP}H${x(band.to)}V${BOTTOM}H${x(band.from)}z" fill="#e4eff7"/>`,
          text((x(band.from) + x(band.to)) / 2, TOP + 16, band.label),
        ]
      : []),
    ...yTicks.map(
      (value) =>
        `<path d="M${LEFT} ${y(value)}H${RIGHT}" stroke="#ddd"/>${text(LEFT - 8, y(value) + 4, value, 'text-anchor="end"')}`,
    ),
    ...xTicks.map(([value, label]) => text(x(value), BOTTOM + 20, label)),
    text((LEFT + RIGHT) / 2, HEIGHT - 12, xLabel),
    text(0, 0, yLabel, `text-anchor="middle" transform="translate(16 ${(TOP + BOTTOM) / 2}) rotate(-90)"`),
    ...series.map(({ name, points, dashed, dot }, index) => {
      const stroke = `fill="none" stroke="${COLOURS[index]}" stroke-width="2.5"${dashed ? ' stroke-dasharray="6 4"' : ''}`;
      const key = TOP + 8 + 22 * index;
      const circle = dot ? `<circle cx="${x(dot[0])}" cy="${y(dot[1])}" r="5" fill="${COLOURS[index]}"/>` : '';
      return `${circle}<path d="M${points.map(([a, b]) => `${x(a)} ${y(b)}`).join('L')}M${RIGHT + 16} ${key}h24" ${stroke}/>${text(RIGHT + 46, key + 4, name, '')}`;
    }),
    '</svg>\n',
  ].join('\n');
}
