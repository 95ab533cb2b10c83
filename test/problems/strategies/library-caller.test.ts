import { chrome, firefox, groups, safari, SITE } from '../cases.ts';

const TEXT = "TypeError: Cannot read properties of undefined (reading 'length')";
const library = (version, name = '_read') => `${name}@https://cdn.test/npm/plot@${version}/plot.min.js:1:154`;
const elsewhere = (name) => `${name}@https://d1.cloud.test/assets/main-Q7RZ2KXD.js:1:900`;

groups({
  "the app's caller decides, and the version does not": ['drawSales', 'drawVisits'].map((name) => [
    chrome(TEXT, [library('3.1.0'), `${name}@500`]),
    chrome(TEXT, [library('3.2.0', '_points'), `${name}@500`]),
    chrome(TEXT, ['load@https://js.pay.test/v3/:1:9', `${name}@https://cdn.shop.test/app.js:1:9`]),
    chrome(TEXT, ['boot@https://chat.test/frame.3f2a91bc.js:1:9', `${name}@500`]),
    chrome(TEXT, [library('3.1.0'), `${name}@${SITE}/cart:40:3`]),
  ]),
  'minified callers': [500, 900].map((column) => [
    chrome(TEXT, [library('3.1.0'), `a@${column}`]),
    firefox('TypeError: can\'t access property "length", e is undefined', [library('3.2.0'), `a@${column}`]),
    safari("TypeError: undefined is not an object (evaluating 'e.length')", [library('3.2.0'), `a@${column + 4}`]),
  ]),
  'an app that is served from another site itself': [
    [
      chrome(TEXT, [library('3.1.0'), elsewhere('drawSales')]),
      chrome(TEXT, [library('3.2.0', '_points'), elsewhere('drawSales')]),
    ],
    [
      chrome(TEXT, [elsewhere('formatPrice'), elsewhere('showCart')]),
      chrome(TEXT, [elsewhere('formatPrice'), library('3.1.0')]),
      chrome(TEXT, [elsewhere('formatPrice'), `onclick@${SITE}/cart:40:3`]),
    ],
  ],
  "a stack with no frame of the app's": [
    [1, 2].map(() => chrome(TEXT, [library('3.1.0')])),
    [chrome(TEXT, [library('3.1.0', '_draw')])],
  ],
});
