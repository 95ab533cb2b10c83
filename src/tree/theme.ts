// Terminal colours, under eliot-tree's names for the parts of a tree.

import { check, checkKeys } from '../core/check.js';

/** A name, a number from 0 to 255, or '#rrggbb'. */
type Color = string | number | null;

export type TextStyle = readonly [text?: Color, background?: Color, attributes?: readonly string[]];

const DARK = {
  root: ['white', null, ['bold']],
  parent: ['magenta'],
  task_level: [],
  status_success: ['green'],
  status_failure: ['red'],
  timestamp: ['white', null, ['dim']],
  prop_key: ['blue'],
  prop_value: [],
  duration: ['blue', null, ['dim']],
  tree_failed: ['red'],
  tree_color0: ['white', null, ['dim']],
  tree_color1: ['blue', null, ['dim']],
  tree_color2: ['magenta', null, ['dim']],
  error: ['red', null, ['bold']],
  warning: ['yellow'],
} as const;

const LIGHT = {
  ...DARK,
  root: ['dark_gray', null, ['bold']],
  timestamp: ['dark_gray'],
  tree_color0: ['dark_gray', null, ['dim']],
} as const;

export type ThemeOverrides = { readonly [Part in keyof typeof DARK]?: TextStyle };
export type Paint = (text: string) => string;
export type Theme = Record<keyof typeof DARK, Paint>;

const HUES = ['red', 'green', 'yellow', 'blue', 'magenta', 'cyan'];
const COLORS = ['black', ...HUES, 'light_gray', 'dark_gray', ...HUES.map((hue) => `light_${hue}`), 'white'];
const ATTRIBUTES = { bold: 1, dim: 2, italic: 3, underlined: 4, underline: 4, blink: 5, reverse: 7, hidden: 8 };

export const plain: Paint = (text) => text;

function colorCode(color: unknown, layer: 38 | 48, option: string): string {
  if (color === undefined || color === null) return '';
  if (typeof color === 'string' && /^#[\da-f]{6}$/i.test(color))
    return `\x1b[${layer};2;${[1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16)).join(';')}m`;
  const index = typeof color === 'number' ? color : COLORS.indexOf(color as string);
  check(
    Number.isInteger(index) && index >= 0 && index < 256,
    option,
    color,
    `${COLORS.join(', ')}, 0 to 255 or #rrggbb`,
  );
  return `\x1b[${layer};5;${index}m`;
}

function paintOf(style: unknown, option: string): Paint {
  check(Array.isArray(style), option, style, '[colour, background, [attributes]]');
  // eliot-tree's sample configuration has the attributes second.
  const [text, background, attributes = []] = (
    Array.isArray(style[1]) ? [style[0], null, style[1]] : style
  ) as unknown[];
  check(Array.isArray(attributes), `the attributes of ${option}`, attributes, 'an array');
  let codes = colorCode(text, 38, option) + colorCode(background, 48, option);
  for (const name of attributes as (keyof typeof ATTRIBUTES)[]) {
    check(Object.hasOwn(ATTRIBUTES, name), `an attribute of ${option}`, name, Object.keys(ATTRIBUTES).join(', '));
    codes += `\x1b[${ATTRIBUTES[name]}m`;
  }
  return codes ? (words) => `${codes}${words}\x1b[0m` : plain;
}

/** The overrides are checked even without colour, so that a mistake does not wait for a terminal. */
export function createTheme(name: 'dark' | 'light' | undefined, overrides: ThemeOverrides, option: string): Theme {
  checkKeys(overrides, option, Object.keys(DARK));
  const styles = Object.entries({ ...(name === 'light' ? LIGHT : DARK), ...overrides });
  const paints = styles.map(([part, style]) => [part, paintOf(style, `${option}.${part}`)] as const);
  return Object.fromEntries(paints.map(([part, paint]) => [part, name ? paint : plain])) as Theme;
}
