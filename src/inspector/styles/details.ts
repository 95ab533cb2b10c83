/** The pane beside the rows, which goes under them where there is no room. */
export const DETAILS_STYLE = `
.details { display: flex; flex: 0 0 clamp(360px, 43%, 680px); flex-direction: column; min-width: 0; min-height: 0; border-left: 1px solid var(--rule); }
.title { display: flex; align-items: start; padding: 3px 4px 3px 12px; border-bottom: 1px solid var(--rule); background: var(--chrome); }
.title h2 { flex: 1; padding: 4px 0; font-size: 13px; font-weight: 600; overflow-wrap: anywhere; }
.badge { background: var(--chosen); color: var(--accent); font-weight: 600; text-transform: uppercase; vertical-align: 1px; }
.badge.warn { background: var(--warn); color: var(--ground); }
.badge.error, .badge.fatal { background: var(--bad); color: var(--ground); }
.content { flex: 1; overflow: auto; overflow-wrap: anywhere; }
.content section, .whole { padding: 10px 12px; border-bottom: 1px solid var(--faint); }
h3 { margin-bottom: 6px; color: var(--soft); font-size: 10.5px; font-weight: 600; letter-spacing: 0.05em; text-transform: uppercase; }
.chain, .samples, .steps, .outline, .values, dd { font: var(--mono); }
.chain > li { padding: 6px 10px; border-left: 3px solid var(--bad); border-radius: 0 5px 5px 0; background: var(--bad-ground); }
.chain > li + li { margin-top: 5px; }
.chain .thrown { font-weight: 600; white-space: pre-wrap; }
.frames { margin-top: 3px; color: var(--soft); font-size: 11px; }
.unmapped { margin-top: 4px; font: 11px/1.4 system-ui, sans-serif; }
.frames pre { font-size: inherit; }
.frames code { display: block; margin: 4px 0; padding: 3px 8px; border-radius: 4px; background: var(--ground); color: var(--ink); font: var(--mono); }
.chain.cancelled { --bad: var(--soft); --bad-ground: var(--chrome); }
.samples > li + li { margin-top: 8px; }
.samples .frames { padding: 0 6px; }
.samples code { background: var(--chrome); }
.cost {
  display: flex; justify-content: space-between; gap: 8px; padding: 2px 6px; border-radius: 4px;
  background: linear-gradient(90deg, var(--chosen) var(--part), var(--chrome) var(--part));
}
.cost > :last-child { flex: none; }
.steps li { padding: 2px 0; }
.timed li { display: grid; grid-template-columns: 66px minmax(0, 1fr); gap: 8px; }
.when { color: var(--soft); font-size: 11px; line-height: 18px; text-align: right; white-space: nowrap; }
.outline li { display: flex; gap: 8px; padding: 2px 4px; border-radius: 4px; white-space: nowrap; }
.outline li > :first-child { flex: 1; overflow: hidden; text-overflow: ellipsis; }
.outline [aria-current] { background: var(--chosen); }
.task :is(.lanes, button) { margin-top: 8px; }
.values > div { padding-left: 13px; white-space: pre-wrap; }
.values .values { padding-left: 14px; }
.values summary { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.pick { border-radius: 3px; text-decoration: underline dotted var(--soft); text-underline-offset: 3px; cursor: pointer; }
.pick:hover { background: var(--chosen); }
.pick:focus-visible { outline-offset: 1px; }
.key { color: var(--held); }
dl { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 2px 14px; margin-bottom: 6px; }
dt { max-width: 120px; color: var(--soft); }
.facts summary, .led > details > summary { padding: 4px 0; }
.led li .steps { margin-left: -60px; border-left: 2px solid var(--faint); }

@container inspector (max-width: 760px) {
  .main { flex-direction: column; }
  /* The story needs the room more than the histogram does. */
  .app:has(.details:not([hidden])) .histogram { display: none; }
  .details { flex: 0 0 78%; border-top: 1px solid var(--rule); border-left: 0; }
  .main:has(.details:not([hidden])) .timeline { display: none; }
}
@container inspector (min-width: 761px) {
  .main:has(.timeline:not([hidden])) .task .lanes { display: none; }
}
`;
