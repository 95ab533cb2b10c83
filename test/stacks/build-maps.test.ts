import { expect, test } from 'vitest';
import { loadFromBuild } from '../../src/stacks/build-maps.ts';
import { framesOf } from '../../src/stacks/frames.ts';
import { mapStacksWith } from '../../src/stacks/source-maps.ts';
import { record } from '../support/capture.ts';

const mapOf = (source, more?) =>
  JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA', ...more });
const maps = (...names) => Object.fromEntries(names.map((name) => [`${name}.map`, mapOf(name)]));
const page = { url: 'https://www.shop.example/cart', userAgent: '' };
const [ID, OTHER_ID] = ['85314830-023f-4cf1-a267-535f4e37bb17', '00000000-023f-4cf1-a267-535f4e37bb17'];

/** For each script, the source that it is mapped to, or why it is not. */
async function match(files, scripts, more?) {
  const build = Object.entries(files).map(([name, text]) => ({
    name: `dist/./${name}`,
    stream: () => new Blob([text]),
  }));
  const stack = scripts.map((script) => `@${script.replace(/^\//, 'https://www.shop.example/')}:1:1`).join('\n');
  const mapper = mapStacksWith(loadFromBuild(build, () => {}));
  const { error } = await mapper(record(1, { error: { name: 'E', message: '', stack }, ...more }));
  return framesOf(error).map(({ noMap, file }) => noMap ?? file);
}

test('the longest path wins, and a name alone in another folder does not', async () => {
  const files = maps('a/index.js', 'b/index.js', 'my app.js', '(shop)/page.js', 'v1/main-EHTY5JTO.js');
  const scripts = ['/b/index.js?v=2', '/base/a/index.js', '/my%20app.js', '/(shop)/page.js', '/js/main-EHTY5JTO.js'];
  for (const [at, source] of [
    'b/index.js',
    'a/index.js',
    'my app.js',
    '(shop)/page.js',
    'v1/main-EHTY5JTO.js',
  ].entries())
    expect(await match(files, [scripts[at]])).toEqual([source]);
  expect(await match(files, ['/c/index.js', '/index.js', '/other.js'])).toEqual([
    'dist/a/index.js.map has its name, but is in another folder',
    'dist/a/index.js.map and dist/b/index.js.map fit it equally well',
    'none was found',
  ]);
});

test('a script with no map does not borrow that of its namesake', async () => {
  const files = { ...maps('index.js'), 'index.js': '', 'admin/index.js': '' };
  expect(await match(files, ['/admin/index.js', '/index.js'])).toEqual(['none was found', 'index.js']);
});

test("a folder named for the record's release settles a tie", async () => {
  const files = maps('2.1.0/js/app.js', 'v2.2.0/js/app.js');
  expect(await match(files, ['/js/app.js'], { fields: { release: '2.1.0' } })).toEqual(['2.1.0/js/app.js']);
  expect(await match(files, ['/js/app.js'], { fields: { release: '2.2.0' } })).toEqual(['v2.2.0/js/app.js']);
});

test("another site's script is mapped only by a hashed name, or from a folder named for its host", async () => {
  const files = maps('js/app.js', 'js/app-B4xKqzLm.js', 'files.example/js/lib.js');
  const scripts = [
    'ads.example/js/app.js',
    'cdn.shop.example/js/app.js',
    'files.example/js/app-B4xKqzLm.js',
    'files.example/js/lib.js',
  ];
  expect(
    await match(
      files,
      scripts.map((script) => `https://${script}`),
      { page },
    ),
  ).toEqual([
    expect.stringContaining('from another site'),
    'js/app.js',
    'js/app-B4xKqzLm.js',
    'files.example/js/lib.js',
  ]);
});

test('with no page on the record, a map goes to the script that fits it best', async () => {
  const scripts = ['https://ads.example/app.js', 'chrome-extension://abc/js/app.js', '/js/app.js'];
  expect(await match(maps('js/app.js'), scripts)).toEqual([
    'dist/js/app.js.map fits another script better',
    scripts[1],
    'js/app.js',
  ]);
});

test.each([
  ['a relative link', { 'js/app.js': 'f()\n//# sourceMappingURL=../maps/1.map\n', 'maps/1.map': mapOf('right') }],
  ['a link to a server', { 'js/app.js': '//# sourceMappingURL=https://maps.example/1.map', '1.map': mapOf('right') }],
  ['an inline map', { 'js/app.js': `f();//# sourceMappingURL=data:application/json;base64,${btoa(mapOf('right'))}` }],
  [
    'a debug id, before the link',
    { 'js/app.js': `//# debugId=${ID}\n//# sourceMappingURL=app.js.map`, 'x/1.map': mapOf('right', { debugId: ID }) },
  ],
])('%s wins over the name', async (_, files) => {
  expect(await match({ 'js/app.js.map': mapOf('wrong'), ...files }, ['/js/app.js'])).toEqual(['right']);
});

test('a map with the debug id of another build is refused', async () => {
  const files = { 'app.js': `//# debugId=${ID}`, 'app.js.map': mapOf('wrong', { debugId: OTHER_ID }) };
  expect(await match(files, ['/app.js'])).toEqual(['dist/app.js.map has the debug id of another build']);
});

test.each([
  ['1.9.0', '2.0.0/js', false],
  ['1.9.0', 'v2.0.0/dist/js', false],
  ['shop@1.9.0', '2.0.0/js', false],
  ['2.0.0', '2.0.0-rc.1/js', false],
  ['3f2a91b', '9c1e77ab/js', false],
  ['build-41', 'build-42/js', false],
  ['2026-12-01', '2026-12-08/js', false],
  [41, '42/js', false],
  ['2.0.0', '2.0.0/js', true],
  ['shop@2.0.0+77', 'v2.0.0/js', true],
  ['3f2a91bc55e0', '3f2a91b/js', true],
  ['1.9.0', 'es2020/js', true],
  [undefined, '2.0.0/js', true],
])('a script of release %s, and a map in %s: mapped is %s', async (release, folder, isMapped) => {
  const [found] = await match(maps(`${folder}/app.js`), ['/js/app.js'], { fields: { release } });
  expect(found).toMatch(isMapped ? /app\.js$/ : `is not that of release ${release}`);
});

test('a hashed name, or a version that the address has too, shows the map to be right in any release', async () => {
  const files = maps('2.0.0/main-EHTY5JTO.js', 'plot/3.1.0/plot.js');
  const found = await match(files, ['/main-EHTY5JTO.js', '/plot/3.1.0/plot.js'], { fields: { release: '1.9.0' } });
  expect(found).toEqual(['2.0.0/main-EHTY5JTO.js', 'plot/3.1.0/plot.js']);
});

test('one map for an unhashed script of several releases gives one warning', async () => {
  const warnings = [];
  const build = [{ name: 'dist/./app.js.map', stream: () => new Blob([mapOf('a.js')]) }];
  const mapper = mapStacksWith(loadFromBuild(build, ({ message }) => warnings.push(message)));
  const error = { name: 'E', message: '', stack: '@https://shop.example/app.js:1:1' };
  for (const release of ['1.0', '1.0', '1.1', '1.2']) await mapper(record(1, { error, fields: { release } }));
  expect(warnings).toEqual([expect.stringContaining('app.js has one source map for the releases 1.0 and 1.1')]);
});
