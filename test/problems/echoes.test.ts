import { chrome, firefox, groups, logged, MAIN, visit } from './cases.ts';

const printed = (message, more) => logged(message, { logger: 'hindlog.console', ...more });
const WORDS = "Cannot read properties of undefined (reading 'amount')";
const error = () => chrome(`TypeError: ${WORDS}`, ['Price@500']);
const inBoundary = (componentStack) => ({ ...error(), logger: 'react', fields: { componentStack } });

groups({
  'the console quotes the error, before or after it': [
    [
      visit(error(), printed(`Render error: ${WORDS}`)),
      visit(printed(`[app] TypeError: ${WORDS}`), error()),
      visit(
        firefox('TypeError: can\'t access property "amount", t.price is undefined', ['Price@490']),
        printed('Render error: can\'t access property "amount", t.price is undefined'),
      ),
    ],
  ],
  'the console quotes a stack': [
    [
      visit(error(), printed('The above error occurred in the <Price> component:\n    in Price (at App.js:3)')),
      visit(printed(`Rendering failed in\n    at Row (${MAIN}:1:70)`), inBoundary(`\n    at Row (${MAIN}:1:70)`)),
      visit(printed(`Rendering failed in\nPrice@${MAIN}:1:500`), error()),
    ],
  ],
  'text that is no echo': [
    ...visit(error(), printed('The map key is missing'), printed(`Late: ${WORDS}`, { delay: 3000 })).map((each) => [
      each,
    ]),
    ...visit(chrome('Error: failed'), printed('the upload failed')).map((each) => [each]),
    [printed(`In another tab: ${WORDS}`)],
  ],
});
