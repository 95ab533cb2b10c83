// What both kinds of tree are drawn with.

import { createTheme, type Paint, type Palette, PALETTES, type Theme } from './theme.js';

/** How the format 'text' looks. */
export interface TextOptions {
  /** The most characters of a value; 0 is no limit. Default: 100. */
  fieldLimit?: number;
  /** Fields to leave out. Default: none. */
  ignoreFields?: readonly string[];
  /** Times and durations as the numbers they are. Default: false. */
  raw?: boolean;
  /** Times in this machine's zone, and not in UTC. Default: false. */
  localTimezone?: boolean;
  /** Draw the trees with ASCII characters only. Default: false. */
  ascii?: boolean;
  /** Print the frames of hindlog, of packages and of a source map's ignore list too. Default: false. */
  allFrames?: boolean;
  /** Colours for a terminal with this background. Default: no colour. */
  theme?: 'dark' | 'light' | undefined;
}

export const TEXT_OPTIONS = ['fieldLimit', 'ignoreFields', 'raw', 'localTimezone', 'ascii', 'allFrames', 'theme'];

/** The lines at one indent: before a child, before the last child, and what each passes down. */
export class Indent {
  readonly fork: string;
  readonly last: string;
  readonly #below: (Indent | undefined)[] = [];

  constructor(
    private readonly style: { fork: string; last: string; down: string; paints: Paint[]; failed: Paint },
    /** What stands before the lines of this depth. */
    readonly margin: string,
    private readonly depth: number,
    private readonly failed: boolean,
  ) {
    // join() gives flat strings, which cost less each time they are written.
    this.fork = [margin, this.#paint(style.fork)].join('');
    this.last = [margin, this.#paint(style.last)].join('');
  }

  #paint(lines: string): string {
    return (this.failed ? this.style.failed : this.style.paints[this.depth % 3]!)(lines);
  }

  /** The indent for the children of a child. */
  under(isLast: boolean, failed = false): Indent {
    return (this.#below[+isLast + 2 * +failed] ??= new Indent(
      this.style,
      this.margin + (isLast ? '    ' : this.#paint(this.style.down)),
      this.depth + 1,
      failed,
    ));
  }
}

export interface Style {
  readonly theme: Theme;
  readonly top: Indent;
  readonly arrow: string;
  readonly hourglass: string;
  /** Stands at a line break within a value. */
  readonly newline: string;
  readonly ellipsis: string;
  readonly ascii: boolean;
  readonly allFrames: boolean;
  readonly fieldLimit: number;
  readonly ignored: ReadonlySet<string>;
  readonly raw: boolean;
  /** A time as `2026-12-20 10:00:00`, and what follows it to name the zone. */
  readonly clock: (ms: number) => string;
  readonly zone: string;
}

export function createStyle(options: TextOptions, overrides?: Partial<Palette>): Style {
  const { fieldLimit = 100, ignoreFields, raw = false, localTimezone, ascii = false, allFrames = false } = options;
  const theme = createTheme(options.theme && { ...PALETTES[options.theme], ...overrides });
  const lines = ascii ? { fork: '|-- ', last: '+-- ', down: '|   ' } : { fork: '├── ', last: '└── ', down: '│   ' };
  const paints = [theme.tree_color0, theme.tree_color1, theme.tree_color2];
  return {
    theme,
    top: new Indent({ ...lines, paints, failed: theme.tree_failed }, '', 0, false),
    ...(ascii ? { arrow: '=>', hourglass: '|Y|', newline: '\n' } : { arrow: '⇒', hourglass: '⧖', newline: '⏎' }),
    ellipsis: ascii ? '...' : '…',
    ascii,
    allFrames,
    fieldLimit,
    ignored: new Set(ignoreFields),
    raw,
    clock(ms) {
      const shown = new Date(localTimezone ? ms - new Date(ms).getTimezoneOffset() * 60_000 : ms);
      return isNaN(+shown) ? String(ms) : shown.toISOString().slice(0, -5).replace('T', ' ');
    },
    zone: localTimezone ? '' : 'Z',
  };
}
