/** Colours, controls, and everything around the rows. */
export const FRAME_STYLE = `
:host { display: block; height: 600px; color-scheme: light dark; container: inspector / inline-size; }
:host([hidden]), [hidden] { display: none !important; }
:host([theme='light']) { color-scheme: light; }
:host([theme='dark']) { color-scheme: dark; }
* { box-sizing: border-box; scrollbar-width: thin; }
h2, h3, p, ol, dl, dd, pre { margin: 0; padding: 0; font: inherit; }
ol { list-style: none; }
pre { font: var(--mono); white-space: pre-wrap; overflow-wrap: anywhere; }
.app {
  all: initial; color-scheme: inherit; visibility: inherit;
  --ground: light-dark(#fff, #1e1f22);
  --chrome: light-dark(#f5f6f8, #27292d);
  --hover: light-dark(#eef0f4, #2e3136);
  --rule: light-dark(#d9dce2, #3d4047);
  --faint: light-dark(#eef0f3, #2b2d31);
  --ink: light-dark(#1d2025, #e4e6ea);
  --soft: light-dark(#565d68, #aab0ba);
  --accent: light-dark(#1558c8, #9bbcff);
  --chosen: light-dark(#dce8fd, #263a5c);
  --bad: light-dark(#b3201a, #ffa199);
  --bad-ground: light-dark(#fdf0ef, #372425);
  --warn: light-dark(#7d5200, #f0c56c);
  --warn-ground: light-dark(#fef8e4, #332e1f);
  --good: light-dark(#146c34, #7fd69a);
  --held: light-dark(#6535b5, #cdb2ff);
  --held-ground: light-dark(#efe7fd, #3a2f55);
  --mono: 12px/1.5 ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
  position: relative; display: flex; flex-direction: column; height: 100%; overflow: hidden;
  background: var(--ground); color: var(--ink); font: 12px/1.45 Inter, system-ui, sans-serif;
}
.hue0 { --hue: light-dark(#3d7be0, #6d9ff5); }
.hue1 { --hue: light-dark(#11998a, #3cc4b2); }
.hue2 { --hue: light-dark(#c9790c, #e5a548); }
.hue3 { --hue: light-dark(#a453cf, #c58bea); }
.hue4 { --hue: light-dark(#66951c, #9cc455); }
.hue5 { --hue: light-dark(#cc4f93, #ea86bb); }
.soft { color: var(--soft); }

button, input, select {
  min-width: 0; height: 26px; padding: 0 8px; border: 1px solid var(--rule); border-radius: 5px;
  background: var(--ground); color: inherit; font: inherit; text-overflow: ellipsis;
}
::placeholder { color: var(--soft); opacity: 1; }
button, summary { cursor: pointer; }
button { white-space: nowrap; }
button:hover { background: var(--hover); }
button:disabled { opacity: 0.45; pointer-events: none; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.tool { display: inline-flex; flex: none; align-items: center; gap: 5px; padding: 0 7px; border: 0; background: none; }
.tool[aria-pressed='true'], .tool[aria-expanded='true'] { background: var(--chosen); color: var(--accent); }
svg { width: 15px; height: 15px; fill: none; stroke: currentColor; stroke-width: 1.4; stroke-linecap: round; stroke-linejoin: round; }

.toolbar, .filters, .statusline { display: flex; flex: none; align-items: center; background: var(--chrome); }
.toolbar { justify-content: space-between; padding: 0 6px 0 2px; border-bottom: 1px solid var(--rule); }
[role='tablist'], .tools { display: flex; gap: 2px; }
[role='tab'] { height: 34px; padding: 0 12px; border: 0; border-radius: 0; background: none; color: var(--soft); font-weight: 500; }
[role='tab'][aria-selected='true'] { color: var(--accent); box-shadow: inset 0 -2px var(--accent); }
.anchor { position: relative; display: flex; }
.menu, dialog { border: 1px solid var(--rule); border-radius: 8px; background: var(--ground); color: inherit; box-shadow: 0 6px 24px #0003; }
.menu { position: absolute; z-index: 5; top: 30px; right: 0; display: grid; width: max-content; padding: 4px; }
.menu button { border: 0; text-align: left; }
dialog { width: 340px; padding: 18px; font-size: 13px; }
dialog::backdrop { background: #0006; }
dialog h2, .empty h2 { margin-bottom: 6px; color: var(--ink); font-size: 15px; font-weight: 600; }
.choices { display: flex; justify-content: end; gap: 8px; margin-top: 16px; }
button.danger { border-color: var(--bad); background: var(--bad); color: var(--ground); font-weight: 600; }

.filters { position: relative; flex-wrap: wrap; gap: 5px; padding: 5px 8px; border-bottom: 1px solid var(--rule); }
.filters input { flex: 1 1 110px; }
.filters [name='query'] { flex: 1.4 1 200px; font: var(--mono); }
.filters select { width: 112px; padding: 0 3px; }
.filters .set { border-color: var(--accent); color: var(--accent); }
.filters [aria-invalid='true'] { border-color: var(--bad); outline-color: var(--bad); }
.more, .chips:empty { display: none; }
.chips { display: flex; flex: 1 0 100%; flex-wrap: wrap; gap: 5px; min-width: 0; }
.chips .tool { flex-direction: row-reverse; max-width: 100%; height: 24px; border-radius: 12px; background: var(--chosen); color: var(--accent); }
.chips .tool span { display: block; overflow: hidden; padding-left: 3px; text-overflow: ellipsis; }
.chips svg { flex: none; }
.query-error { position: absolute; z-index: 4; top: calc(100% - 2px); right: 8px; max-width: calc(100% - 16px); overflow-wrap: anywhere; }
.query-error:not(:empty) { padding: 4px 8px; border: 1px solid var(--bad); border-radius: 5px; background: var(--bad-ground); color: var(--bad); }

.histogram { flex: none; padding: 4px 8px 0; border-bottom: 1px solid var(--rule); }
.chart {
  position: relative; display: flex; height: 42px; overflow: hidden; border-bottom: 1px solid var(--faint);
  cursor: crosshair; touch-action: pan-y; user-select: none; forced-color-adjust: none;
}
.column { display: flex; flex: 1; flex-direction: column; justify-content: end; padding-right: 1px; }
.column:hover { background: var(--hover); }
.column .error { background: light-dark(#dc362e, #f0665e); }
.column .warn { background: light-dark(#e9a820, #dcab45); }
.column .info { background: light-dark(#8fb1ea, #5078bd); }
.column .debug { background: light-dark(#c3b1e6, #7a68a6); }
.brush {
  position: absolute; top: 0; bottom: 0; border: solid var(--accent); border-width: 0 1px; pointer-events: none;
  background: color-mix(in srgb, var(--accent) 8%, transparent);
  box-shadow: 0 0 0 4000px color-mix(in srgb, var(--ground) 60%, transparent);
}
.axis { display: flex; justify-content: space-between; font-size: 11px; }
.axis > * { height: 24px; padding: 0 2px; border: 0; color: var(--soft); }
.axis button { flex: none; color: var(--accent); }
.axis ::-webkit-calendar-picker-indicator { display: none; }
.axis input:last-child { text-align: right; }

.notices { flex: none; max-height: 25%; overflow: auto; }
.notice { display: flex; align-items: start; padding: 2px 4px 2px 10px; border-bottom: 1px solid var(--rule); background: var(--warn-ground); }
.notice > :first-child { flex: 1; padding: 4px 0; overflow-wrap: anywhere; }
.notice .tool span, .title .tool span { display: none; }
.main { display: flex; flex: 1; min-height: 0; }
.panel { position: relative; display: flex; flex: 1; min-width: 0; min-height: 0; container-type: inline-size; }
.blank > :first-child { visibility: hidden; }
.empty { position: absolute; inset: 0; display: grid; place-content: center; justify-items: center; padding: 20px; color: var(--soft); font-size: 13px; text-align: center; }
.empty p { max-width: 340px; margin-bottom: 14px; }
.empty button { color: var(--ink); }
.statusline { gap: 8px; height: 26px; padding: 0 10px; border-top: 1px solid var(--rule); color: var(--soft); white-space: nowrap; }
.statusline button { flex: none; height: 24px; border: 0; background: none; color: var(--accent); }
.state { overflow: hidden; text-overflow: ellipsis; }
.live::before, .paused::before { content: ''; display: inline-block; width: 7px; height: 7px; margin-right: 6px; border-radius: 50%; background: var(--good); }
.paused::before { background: var(--warn); }
.count { margin-left: auto; font-variant-numeric: tabular-nums; }
progress { flex: 0 1 180px; min-width: 40px; accent-color: var(--accent); }
.dropping::after {
  content: 'Drop logs or source maps'; position: absolute; z-index: 9; inset: 8px; display: grid; place-content: center;
  border: 2px dashed var(--accent); border-radius: 10px; color: var(--accent); font-size: 16px; pointer-events: none;
  background: color-mix(in srgb, var(--ground) 88%, transparent);
}

@container (max-width: 620px) {
  .tool span { display: none; }
  [role='tab'] { padding: 0 8px; }
  .more { display: inline-flex; }
  .filters:not(.open) .more ~ :is(select, input) { display: none; }
  .more ~ select { flex: 1 1 30%; }
  .chart { height: 30px; }
}
@container (max-width: 460px) {
  .toolbar { flex-wrap: wrap; }
  .tools { flex: 1; justify-content: end; }
  [role='tab'] { padding: 0 6px; }
  .tools .tool { padding: 0 5px; }
}
`;
