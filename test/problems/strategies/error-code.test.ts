import { groups } from '../cases.ts';

const apart = (wording, ...codes) =>
  codes.map((code) => [1, 2].map((id) => `Error: ${wording.replaceAll('@', code).replace('ID', id)}`));
const together = (wording, ...ids) => [ids.map((id) => `Error: ${wording.replace('@', id)}`)];

groups({
  React: apart('Minified React error #@; visit https://react.test/errors/@?args[]=ID', 185, 310, 418, 423, 425),
  Redux: apart('Minified Redux error #@; visit https://redux.test/Errors?code=@', 7, 12),
  MobX: apart('[MobX] minified error nr: @ ID', 1, 35),
  Angular: apart('@', 'NG0100', 'NG04002'),
  Svelte: apart('https://svelte.test/e/@', 'each_key_duplicate', 'effect_orphan'),
  Firebase: apart('Firebase: Error (auth/@).', 'user-not-found', 'wrong-password'),
  'before a colon': apart('@: the card ID was refused', 'E1042', 'E17', 'PAY-402', 'ERR_LIMIT', 'ERR_STOLEN', 'ENOENT'),
  'in brackets': apart('[@] the card ID was refused', 'E1042', 'E1043'),
  'before a sentence': apart('@ The card ID was refused', 'TS2304', 'TS2305'),
  'after "error"': apart('The socket ID closed with error code @', 1006, 1011),
  'an id in a sentence': together('Ticket #@ is closed', 185, 418, 9921),
  'an id that begins one': together('@ is sold out', 'SKU123', 'SKU124', 'AB-1234'),
  'a long id before a colon': together('@: no such order', 'ORD-2026001', 'ORD-2026002'),
  'a status': together('Request failed with error code @', 500, 503),
});
