// A journey through the built page, driven from inside it so that any browser can run it.
import { encodeWav, loadImpulse } from 'worklet-convolver/impulse';
import { below, equal, sleep } from './tools.js';

const byId = (id) => document.getElementById(id);

async function until(what, isSo) {
  for (const end = performance.now() + 30_000; !isSo(); await sleep(30))
    below(performance.now(), end, `the time of ${what}`);
}

/** Opens the page in this window, with a context of a given rate. Returns what it plays, and what it saves. */
async function openPage(sampleRate) {
  const saved = [];
  const samples = new Float32Array(2048);
  let meter: AnalyserNode | undefined;
  window.AudioContext = new Proxy(AudioContext, {
    construct: (Type, [options]) => new Type({ ...options, sampleRate }),
  });
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...ports) {
    if (target instanceof AudioDestinationNode) {
      meter ??= new AnalyserNode(this.context);
      connect.call(this, meter);
    }
    return connect.call(this, target, ...ports);
  };
  HTMLAnchorElement.prototype.click = function () {
    saved.push({ name: this.download, href: this.href });
  };
  const html = await (await fetch('/site/')).text();
  history.replaceState(null, '', '/site/');
  const page = new DOMParser().parseFromString(html, 'text/html');
  document.body.replaceWith(page.body);
  await import(new URL(page.querySelector('script').getAttribute('src'), location.href).href);
  await until('the start', () => byId('filter-name').textContent === 'Hall');
  const isAt = (level) => {
    meter.getFloatTimeDomainData(samples);
    return samples.every((sample) => Math.abs(sample - level) < 3e-4);
  };
  return {
    saved,
    hear: (level) =>
      until(`a level of ${level}`, () => isAt(level)).catch((error) =>
        Promise.reject(new Error(`${error.message}, at ${samples[0]} while ${meter.context.state}`)),
      ),
  };
}

/** No driver can drag a folder in from the system in every browser, so these are entries of the kind that one gives. */
function drop(id, files, folder) {
  const entries = files.map((file) => ({
    isFile: true,
    fullPath: `/${folder}/${file.name}`,
    file: (take) => take(file),
  }));
  const directory = {
    isDirectory: true,
    createReader: () => ({ readEntries: (take) => take(entries.splice(0, 100)) }),
  };
  const dataTransfer = { types: ['Files'], files, items: [{ webkitGetAsEntry: () => directory }] };
  byId(id).dispatchEvent(Object.assign(new Event('drop', { bubbles: true, cancelable: true }), { dataTransfer }));
}

export async function journey(sampleRate) {
  const { saved, hear } = await openPage(sampleRate);
  const wav = (name, taps, rate) => new File([encodeWav({ channels: [taps], sampleRate: rate })], name);
  const cabinet = (number) => wav(`cab ${number}.wav`, new Float32Array(400).fill(number / 200, 200, 201), 44_100);
  drop(
    'library',
    Array.from({ length: 120 }, (_, index) => cabinet(100 + index)),
    'Pack',
  );
  await until('the pack', () => byId('library-status').textContent === 'Added 120.');
  drop('source-panel', [wav('steady.wav', new Float32Array(4096).fill(0.5), sampleRate)]);
  await hear(0.25);
  byId('processor-on').click();
  await hear(0.5);
  byId('processor-on').click();
  byId('next-impulse').click();
  await until('the next impulse', () => byId('filter-name').textContent === 'cab 101.wav');
  await hear(0.2525);

  // A take's tail is as long as the longest that may still sound, which is the hall's.
  byId('record').click();
  await until('a second of recording', () => /Finish · [1-9]/.test(byId('record').textContent));
  byId('record').click();
  await until('the take', () => saved.length === 1);
  byId('render').click();
  await until('the render', () => saved.length === 2);
  equal(
    saved.map(({ name }) => name),
    ['Recording.wav', 'steady through cab 101.wav'],
  );
  for (const { href } of saved) {
    const { channels, sampleRate: savedRate } = await loadImpulse(href);
    equal(savedRate, sampleRate);
    below(Math.abs(channels[1][3000] - 0.2525), 1e-3, 'the error of the saved level');
    below(Math.abs(channels[1].at(-1)), 1e-4, 'the end of the tail');
  }
  equal(byId('notice-lines').textContent, '');
}
