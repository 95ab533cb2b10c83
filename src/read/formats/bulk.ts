// What we send to Elasticsearch's `_bulk`, which is also the `_source` of a search's hits.

import { isObject } from '../../core/internal.js';
import { type Format, objectOf, parseText, withoutUndefined } from './format.js';

/** An error or a page, whose other keys are in `details` as text. */
function withDetails(value: unknown): unknown {
  if (!isObject(value)) return value;
  const { details, ...named } = value;
  return withoutUndefined({ ...named, ...objectOf(parseText(details)) });
}

export const bulkDocument: Format = {
  name: 'a document of ours from Elasticsearch',
  matches: (value) => '@timestamp' in value && 'seq' in value && typeof value.fields === 'string',
  read: ({ '@timestamp': time, pairs, ...document }) => [
    {
      time: Date.parse(time as string),
      ...document,
      fields: parseText(document.fields),
      error: withDetails(document.error),
      page: withDetails(document.page),
      notes: parseText(document.notes),
      site: parseText(document.site),
    },
  ],
};

/** The line before each document. */
export const bulkAction: Format = {
  name: "an action of Elasticsearch's",
  matches: (value) =>
    isObject(value.create ?? value.index) &&
    Object.keys(value).length === 1 &&
    Object.keys((value.create ?? value.index) as object).every((key) => key.startsWith('_')),
  read: () => [],
};
