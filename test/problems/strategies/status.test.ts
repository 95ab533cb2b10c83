import { groups, thrown } from '../cases.ts';

const WORDINGS = [
  'Request failed with status N',
  'HTTP error! status: N',
  'HTTP N',
  'Unexpected response (N)',
  'The server responded with N',
  'API error: N',
  'Upload refused, statusCode=N',
  'Request failed with N',
  'Got a N response',
];

groups({
  ...Object.fromEntries(
    WORDINGS.map((wording) => [
      wording,
      [
        [401, 404],
        [500, 503],
      ].map((statuses) => statuses.map((status) => `Error: ${wording.replace('N', status)}`)),
    ]),
  ),
  'a status in a property': [401, 500].map((status) => [thrown('ApiError: it failed', { status })]),
  'numbers that are no status': [
    [401, 503, 88_213].map((number) => `Error: Order ${number} has no parcel`),
    [404, 500, 7].map((number) => `Error: The server returned ${number} items too many`),
    [4011, 5003].map((number) => `Error: The parcel has status ${number}`),
    [404, 500].map((number) => `Error: No room (${number})`),
    [404, 500].map((number) => `Error: Request ${number} is a duplicate`),
  ],
});
