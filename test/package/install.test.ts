import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createWorkshop, run, samplesIn } from './project.ts';

const workshop = createWorkshop();
afterAll(workshop.remove);

test.each(['tarball', 'gitUrl'])(
  "installed from a %s, the README's first example prints what the README says",
  async (from) => {
    const folder = await workshop.install(from, await workshop[from]());
    writeFileSync(join(folder, 'example.js'), `console.error = console.log;\n${samplesIn('README.md', 'js')[0]}`);
    const withoutTimes = (text) => text.replace(/^\S+Z /gm, '');
    expect(withoutTimes(await run(folder, process.execPath, 'example.js'))).toBe(
      withoutTimes(samplesIn('README.md', 'text')[0]),
    );
  },
  300_000,
);
