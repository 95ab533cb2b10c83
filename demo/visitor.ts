// One made-up visitor, in a frame and so in a session of their own. A clue needs many sessions.

import { flush, getLogger } from 'hindlog';
import { start } from 'hindlog/browser';

const number = Number(location.hash.slice(1));
start({ console: false, crashes: false, fields: { release: 'demo', user: `visitor ${number}` } });
const log = getLogger('album');

const pick = <Choice>(...choices: Choice[]): Choice => choices[Math.floor(Math.random() * choices.length)]!;
const settings = {
  theme: pick('light', 'dark'),
  units: pick('mm', 'inch'),
  calendar: number % 3 ? pick('gregory', 'iso8601', 'buddhist') : 'hebrew',
  sort: pick('newest', 'oldest', 'name'),
};

/** Takes the month for a number, which in one calendar it is not. */
function albumMonth(): string {
  const month = new Intl.DateTimeFormat('en', { calendar: settings.calendar, month: 'numeric' }).format(Date.now());
  return new Date(2026, Number(month) - 1).toISOString();
}

log.debug('settings loaded', settings);
log.debug('the album has {count} photos', { count: pick(3, 12, 40) });
log.debug(pick('thumbnails came from the cache', 'thumbnails were drawn again'));
try {
  log.debug('sorted into {month}', { month: albumMonth() });
  log.error(pick('The upload was refused', 'The album is full'));
} catch (error) {
  log.error('cannot open the album', error);
}
await flush();
parent.postMessage('visited', location.origin);
