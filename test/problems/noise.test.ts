import { createProblemFinder } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { AGENTS, chrome, firefox, logged, pageOf, safari, thrown, visit } from './cases.ts';
import { problemsOf } from './support.ts';

const TEXT = 'TypeError: e is not a function';
const EXTENSION = 'chrome-extension://abc/content.js:1:65';
const withAgent = (userAgent, user) => ({ ...thrown(TEXT), page: pageOf(userAgent), fields: { user } });

test.each([
  [true, chrome(TEXT, [`scan@${EXTENSION}`, 'Array.forEach@<anonymous>'])],
  [true, firefox(TEXT, ['scan@moz-extension://3f6c/content.js:1:38'])],
  [true, safari(TEXT, ['map@[native code]', 'scan@webkit-masked-url://hidden/:1:38'])],
  [true, safari(TEXT, ['scan@safari-web-extension://3f6c/a.js:1:38'])],
  [true, chrome(TEXT, ['apply@https://www.shop.test/hindlog.global.js:7:60', `scan@${EXTENSION}`])],
  [true, { ...chrome(TEXT), fields: { file: 'chrome-extension://abc/a.js', line: 1, extension: true } }],
  [false, chrome(TEXT, ['pay@500', `guarded@${EXTENSION}`])],
  [false, { ...chrome(TEXT, [`fetch@${EXTENSION}`, 'pay@500']), fields: { extension: true } }],
  [false, chrome('Error: cannot reach chrome-extension://abc/a.js:1:1', ['pay@500'])],
  [false, logged('wrong file type', { fields: { extension: true } })],
])('an extension alone had a part: %s (%#)', (isNoise, record) => {
  expect(problemsOf([record])).toHaveLength(isNoise ? 0 : 1);
});

test.each([
  `${AGENTS.chrome} (compatible; Googlebot/2.1; +http://www.google.test/bot.html)`,
  `${AGENTS.safari} (Applebot/0.1)`,
  'Mozilla/5.0 (compatible; Baiduspider-render/2.0)',
  'Mozilla/5.0 (Linux; Android 5.0) AppleWebKit/537.36 (KHTML, like Gecko) Mobile Safari/537.36 (compatible; Bytespider)',
  `${AGENTS.chrome} (compatible; Google-InspectionTool/1.0)`,
  'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2)',
  `${AGENTS.chrome} Chrome-Lighthouse`,
  'facebookexternalhit/1.1',
  'Slackbot-LinkExpanding 1.0 (+https://slack.test/robots)',
  `${AGENTS.chrome} PetalBot`,
  'Twitterbot',
])('%s is a crawler', (agent) => {
  expect(problemsOf([withAgent(agent)])).toEqual([]);
});

test.each([
  ...['CUBOT KingKong 9', 'CUBOT', 'Cubot_X30 Build/PPR1', 'Abbott Tab', 'Spider X'].map(
    (phone) => `Mozilla/5.0 (Linux; Android 13; ${phone}) AppleWebKit/537.36 Chrome/155.0.0.0 Mobile Safari/537.36`,
  ),
  `${AGENTS.safari} Instagram 300.0 Android (33/13; 480dpi; CUBOT; P80)`,
  `${AGENTS.safari} [FBAN/EMA;FBMF/CUBOT;FBBD/CUBOT;FBLC/en_GB]`,
  `${AGENTS.safari} GSA/300.0`,
  AGENTS.chrome.replace('Chrome', 'HeadlessChrome'),
  'Mozilla/5.0 (compatible; MSIE 10.0; Windows NT 6.1; Trident/6.0)',
])('%s is none', (agent) => {
  expect(problemsOf([withAgent(agent)])).toHaveLength(1);
});

test('noise is counted apart, and listed on request', () => {
  const finder = createProblemFinder();
  const ofWorker = visit(
    logged('ready', { level: 'info', page: pageOf('bingbot/2.0') }),
    logged('no cache', { page: undefined }),
  );
  const log = [
    withAgent(AGENTS.chrome, 1),
    withAgent('Googlebot/2.1', 2),
    chrome(TEXT, [`e@${EXTENSION}`]),
    ...ofWorker,
  ];
  for (const record of log) finder.add(record);
  const [problem, other] = finder.list();
  expect([problem.count, problem.users, problem.browsers, other]).toEqual([1, 1, { Chrome: 1 }, undefined]);
  expect(finder.leftOut).toEqual({ extension: 1, crawler: 2 });

  const [both, ...noise] = finder.list({ all: true });
  expect([both.id, both.noise, both.browsers]).toEqual([problem.id, undefined, { Chrome: 1, Crawler: 1 }]);
  expect(noise.map((each) => each.noise).sort()).toEqual(['crawler', 'extension']);
  expect(finder.leftOut).toEqual({ extension: 0, crawler: 0 });
});
