// Runs the code of docs/recipes.md, as it stands there, in Chromium.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from '@playwright/test';
import { callInPage } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import { checks } from './checks/recipes.js';

for (const title of Object.keys(checks)) {
  test(title, async ({ page }) => {
    const folder = test.info().outputPath();
    mkdirSync(folder, { recursive: true });
    const blocks = [...readFileSync('docs/recipes.md', 'utf8').matchAll(/```[tj]s\r?\n(.*?)```/gs)].map(
      ([, code]) => code,
    );
    const takeOut = (sign) =>
      blocks.splice(
        blocks.findIndex((code) => code.includes(sign)),
        1,
      )[0];
    writeFileSync(join(folder, 'amplifier.ts'), takeOut('registerProcessor'));
    writeFileSync(join(folder, 'shaper.ts'), takeOut('a worker'));
    for (const [index, code] of blocks.entries()) writeFileSync(join(folder, `${index}.ts`), code);
    writeFileSync(join(folder, 'recipes.ts'), blocks.map((_, index) => `export * from './${index}.ts';`).join('\n'));
    const server = await servePageModules({
      checks: 'e2e/checks/recipes.ts',
      recipes: join(folder, 'recipes.ts'),
      shaper: join(folder, 'shaper.ts'),
      amplifier: join(folder, 'amplifier.ts'),
    });
    try {
      await page.goto(`${server.origin}/blank`);
      await callInPage(page, '/page/checks.js', ['checks', title]);
    } finally {
      server.close();
    }
  });
}
