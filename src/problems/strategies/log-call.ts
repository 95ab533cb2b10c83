// A record without an error: its logger, and its template or else the shape of its message.

import { byShape, type Evidence, type Fingerprint } from '../fingerprint.js';
import { shapeOf } from '../message.js';

export function byLogCall({ record: { logger, template, message } }: Evidence): Fingerprint {
  return template ? { key: `template ${logger}\n${template}` } : byShape(`message ${logger}`, shapeOf(message));
}
