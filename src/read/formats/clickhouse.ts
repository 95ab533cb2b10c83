// A row of the table that a relay fills in ClickHouse.

import { type Format, parseText } from './format.js';

/** Its other columns repeat users' text, which must not be searched for records. */
export const clickhouseRow: Format = {
  name: 'a ClickHouse row',
  matches: (row) => typeof row.record === 'string' && ('received_us' in row || row.record.startsWith('{"time":')),
  read: (row) => [parseText(row.record)],
};
