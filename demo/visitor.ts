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
  locale: number % 3 ? pick('en-US', 'en-GB', 'fr-FR', 'es-MX') : 'fa-IR',
  sort: pick('newest', 'oldest', 'name'),
};

/** Reads back a formatted number, which not every language writes in Latin digits. */
function albumMonth(): string {
  const month = new Intl.DateTimeFormat(settings.locale, { month: 'numeric' }).format(Date.now());
  return new Date(2026, Number(month) - 1).toISOString();
}

log.debug('settings loaded', settings);
log.debug('the album has {count} photos', { count: pick(3, 12, 40) });
log.debug(pick('thumbnails came from the cache', 'thumbnails were drawn again'));
try {
  log.error(number % 2 ? 'The upload was refused' : 'The album is full', { month: albumMonth() });
} catch (error) {
  log.error('cannot open the album', error);
}
await flush();
parent.postMessage('visited', location.origin);
