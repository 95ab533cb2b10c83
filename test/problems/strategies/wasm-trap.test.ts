import { chrome, firefox, groups, MAIN, safari } from '../cases.ts';

const inV8 = (words, ...functions) =>
  chrome(`RuntimeError: ${words}`, [
    ...functions.map(([index, name = '']) => `${name}@wasm://wasm/e7a5:wasm-function[${index}]:0x46`),
    'e@900',
  ]);

groups({
  'one trap in two functions, and two in one': [
    [
      inV8('memory access out of bounds', [3]),
      firefox('RuntimeError: index out of bounds', [`@${MAIN} line 1 > WebAssembly.Module:wasm-function[3]:0x46`]),
      safari("RuntimeError: Out of bounds memory access (evaluating 'e.f()')", ['3@<?>:wasm-function[3]']),
      safari('RuntimeError: Out of bounds memory access', [
        '<?>.wasm-function[3]@[wasm code]',
        'wasm-stub@[wasm code]',
      ]),
    ],
    [inV8('memory access out of bounds', [4])],
    [inV8('divide by zero', [3])],
  ],
  "a function's name outlasts its number": [
    [
      inV8('unreachable', [3, 'codec.wasm.blur']),
      inV8('unreachable', [8, 'blur']),
      safari('RuntimeError: Unreachable code should not be executed', ['<?>.wasm-function[3]@[wasm code]']),
    ],
  ],
  "Rust's panics": ['crop', 'blur'].map((name) =>
    ['0123456789abcdef', 'fedcba9876543210'].map((hash) =>
      inV8('unreachable', [1, '__rust_start_panic'], [2, 'core::panicking::panic_fmt'], [3, `lab::${name}::h${hash}`]),
    ),
  ),
  "an app's own RuntimeError": [
    ['RuntimeError: The server is unreachable'],
    ['RuntimeError: Row out of bounds'],
    ['RuntimeError: Column is out of bounds'],
  ],
});
