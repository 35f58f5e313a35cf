// npm run bench [-- PART...] [--quick] [--save] [--against COMMIT]. docs/performance.md gives the method.
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { ensureChromium } from '../scripts/browsers.js';
import { command } from './command.js';
import { cost } from './cost.js';
import { engine } from './engine.js';
import { firstSound } from './first-sound.js';
import { guard } from './guard.js';
import { latency } from './latency.js';
import { library } from './library.js';
import { live } from './live.js';
import { loading } from './loading.js';
import { offline } from './offline.js';
import type { Report, Settings } from './report.js';
import { spatial } from './spatial.js';
import { versus } from './versus.js';

const PARTS: Record<string, (settings: Settings) => Promise<Report>> = {
  live,
  'first-sound': firstSound,
  loading,
  offline,
  engine,
  latency,
  guard,
  spatial,
  library,
  command,
  cost,
};
const QUICK_PARTS = ['offline', 'engine', 'library'];
const PAGE = 'docs/performance.md';

const { values, positionals } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    save: { type: 'boolean' },
    against: { type: 'string' },
  },
  allowPositionals: true,
});
const usual = values.against ? [] : values.quick ? QUICK_PARTS : Object.keys(PARTS);
const names = positionals.length > 0 ? positionals : usual;
if (!names.every((name) => name in PARTS)) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(1);
}
ensureChromium();

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`);
if (values.against && names.length === 0) console.log(`\n${await versus({ ...values, against: values.against })}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  const { text, charts = {} } = await PARTS[name](values);
  console.log(text);
  if (!values.save) continue;
  for (const [file, svg] of Object.entries(charts)) writeFileSync(`docs/images/${file}`, svg);
  const section = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- end -->)`, 's');
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(section, (_, start, end) => `${start}${text}\n${end}`),
  );
}
