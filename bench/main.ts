// npm run bench [-- PART...] [--quick] [--save]. docs/performance.md gives the method.
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { ensureChromium } from '../scripts/browsers.js';
import { command } from './command.js';
import { cost } from './cost.js';
import { engine } from './engine.js';
import { graph } from './graph.js';
import { library } from './library.js';
import { loading, reverbs } from './live.js';
import { type Report, type Settings, targetTable } from './report.js';
import { scaling } from './scaling.js';

const PARTS: Record<string, (settings: Settings) => Promise<Report>> = {
  chromium: (settings) => graph('chromium', settings),
  firefox: (settings) => graph('firefox', settings),
  webkit: (settings) => graph('webkit', settings),
  scaling,
  engine,
  reverbs,
  loading,
  library,
  command,
  cost,
};
const QUICK_PARTS = ['chromium', 'engine', 'library'];
const PAGE = 'docs/performance.md';

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean', default: false }, save: { type: 'boolean' } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : values.quick ? QUICK_PARTS : Object.keys(PARTS);
if (!names.every((name) => name in PARTS)) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(1);
}
if (names.some((name) => ['chromium', 'scaling', 'reverbs', 'loading'].includes(name))) ensureChromium();

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  const { text, targets, charts = {} } = await PARTS[name](values);
  const figures = targets.length > 0 ? `${text}\n\n${targetTable(targets)}` : text;
  console.log(figures);
  if (!values.save) continue;
  for (const [file, svg] of Object.entries(charts)) writeFileSync(`docs/images/${file}`, svg);
  const section = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- end -->)`, 's');
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(section, (_, start, end) => `${start}${figures}\n${end}`),
  );
}
