// In Chromium: 64 binaural sources against 64 PannerNodes, and third-order ambisonics against Omnitone.
import { withBrowser } from './browser.js';
import type { measure as measureDecoder } from './page/ambisonics.js';
import type { measure as measureScene } from './page/binaural.js';
import { type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

export async function spatial(settings: Settings): Promise<Report> {
  const rounds = settings.quick ? 3 : 9;
  const scene = await withBrowser('chromium', 'binaural', settings, (call) =>
    call<Awaited<ReturnType<typeof measureScene>>>('measure', rounds),
  );
  const decoder = await withBrowser('chromium', 'ambisonics', settings, (call) =>
    call<Awaited<ReturnType<typeof measureDecoder>>>('measure', rounds),
  );
  requireExact('The scene', scene.errorDb);
  for (const [index, name] of ['Our decoder', 'Omnitone'].entries()) requireExact(name, decoder.errorsDb[index]);
  const row = (title: string, [still, theirsStill, moving, theirsMoving]: number[]) => [
    title,
    still,
    theirsStill / still,
    moving,
    theirsMoving / moving,
  ];
  const rows = [
    row('64 sources, against PannerNodes', scene.microseconds),
    row('Third order, against Omnitone', decoder.microseconds),
  ];
  return { text: table(['', 'Still, µs', 'Times faster', 'Moving, µs', 'Times faster'], rows) };
}
