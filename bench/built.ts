// The built package, with the source's types. The benchmark times what users get.
const load = (name: string) => import(new URL(`../dist/${name}.js`, import.meta.url).href);

export const core: typeof import('../src/core.js') = await load('core');
export const impulse: typeof import('../src/impulse.js') = await load('impulse');

export const measure: typeof import('../src/measure.js') = await load('measure');
