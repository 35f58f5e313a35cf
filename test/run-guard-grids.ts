// `npm run guard-grids`: runs the guard's grids whole, or those that are named, and prints what came of each.
import { hasCorpus } from './corpus.js';
import { DEEPEST_DIP_DB, GRIDS, howl, perform } from './guard-grids.js';

const describe = ({ rate: _, ...row }) => Object.values(row).join(' ');

/** Prints for how many of the results something holds, and the first few for which it does not. */
function report(results, what: string, holds, neededShare = 1): void {
  const others = results.filter((result) => !holds(result));
  const isMet = others.length <= (1 - neededShare) * results.length;
  console.log(`  ${isMet ? 'met   ' : 'MISSED'} ${what}: ${results.length - others.length} of ${results.length}`);
  if (neededShare === 1)
    for (const { row, ...rest } of others.slice(0, 20)) console.log(`         ${describe(row)}`, JSON.stringify(rest));
  if (!isMet) process.exitCode = 1;
}

const REPORTS = {
  clean: (results) => report(results, 'unchanged', (result) => result.isUnchanged),
  overloaded(results) {
    report(results, 'no feedback', (result) => result.alarms === 0);
    report(results, 'no hole', (result) => result.dipDb < DEEPEST_DIP_DB);
    report(results, 'under full scale', (result) => result.peak < 1);
  },
  speakers(results) {
    report(results, 'no feedback', (result) => result.alarms === 0);
    report(results, 'never held down by the level test', (result) => result.testedSeconds === 0, 0);
  },
  loops(all) {
    // Where the loop's phase is wrong at its highest peak, it is stable all the same.
    const results = all.filter((result) => result.loudSeconds > 0 || result.alarms > 0);
    console.log(`  ${all.length - results.length} of ${all.length} never howl. The rest:`);
    const stronger = results.filter(({ row }) => row.loopGainDb > 3);
    for (const [name, some, secondsOf] of [
      ['', results, (result) => result.loudSeconds],
      [', from +6 dB', stronger, (result) => result.loudSeconds],
      [', from the first overload', results, (result) => result.loudSeconds - result.untouchedSeconds],
    ]) {
      report(some, `loud for under 2.5 s${name}`, (result) => secondsOf(result) < 2.5, 0.95);
      report(some, `loud for under 5 s${name}`, (result) => secondsOf(result) < 5);
    }
    report(results, 'ended quiet', (result) => result.alarms > 0 && result.lastPeak < 0.1, 0.95);
    report(results, 'ended quiet or held down', (result) => result.lastPeak < 0.5);
    const seconds = results.map((result) => result.loudSeconds).sort((a, b) => a - b);
    console.log(`  The median is loud for ${seconds[seconds.length >> 1]} s.`);
  },
};

if (!hasCorpus) throw new Error('The grids need the corpus: see docs/maintainers/development.md.');
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GRIDS)) {
  console.log(name);
  const results = [];
  for (const row of GRIDS[name]) results.push({ row, ...(await (name === 'loops' ? howl(row) : perform(row))) });
  REPORTS[name](results);
}
