import { PROBLEM_ROW_HEIGHT } from '../views/problems-view.js';

/** The rows of the Problems view, and a problem's summary in the details. */
export const PROBLEMS_STYLE = `
.problems .body { font: inherit; font-variant-numeric: tabular-nums; }
.problems .body > * { align-items: center; height: ${PROBLEM_ROW_HEIGHT}px; line-height: 19px; cursor: pointer; }
.problems .message > div { overflow: clip; text-overflow: ellipsis; }
.problems .body .name { font-size: 13px; }
.problems .trend { width: 132px; }
.problems .amount { width: 66px; text-align: right; }
.problems .body .failures { font-size: 14px; font-weight: 600; }
.problems .seen { width: 96px; text-align: right; }
.problems .last { padding-right: 12px; }
.highlight { margin-right: 6px; padding: 1px 6px; border-radius: 9px; background: var(--warn-ground); color: var(--warn); box-shadow: inset 0 0 0 1px color-mix(in srgb, var(--warn) 35%, transparent); font-size: 11px; font-weight: 600; white-space: nowrap; }
.highlight.regressed { --warn: var(--bad); background: var(--bad-ground); }
.highlight.resolved { --warn: var(--good); background: var(--chrome); }
.highlight.muted { --warn: var(--soft); background: var(--chrome); }
.spark { display: flex; flex: none; align-items: end; gap: 1px; width: 120px; height: 26px; forced-color-adjust: none; }
.spark > * { flex: 1; min-height: 1px; background: var(--rule); }
.spark > .some { min-height: 3px; background: light-dark(#dc362e, #f0665e); }
[role='tab'] .total { margin-left: 5px; padding: 0 5px; border-radius: 8px; background: var(--bad); color: var(--ground); font-size: 10.5px; font-weight: 600; }
.triage { display: flex; flex: none; flex-wrap: wrap; align-items: center; gap: 0 12px; padding: 3px 10px; border-bottom: 1px solid var(--rule); }
.triage label { display: flex; flex: none; align-items: center; gap: 5px; min-height: 24px; }
.triage select { height: 24px; padding: 0 3px; }
.left-out { display: flex; flex: 1 1 300px; align-items: center; gap: 12px; }
.left-out p { flex: 1; color: var(--soft); }
.left-out input { width: auto; height: auto; accent-color: var(--accent); }

.reach { display: flex; align-items: center; justify-content: space-between; gap: 8px; margin-bottom: 4px; font-size: 13px; font-weight: 600; }
.problem dd { font: inherit; }
.clues { font-weight: 600; }
.clue { font-family: system-ui, sans-serif; }
.steps > li:has(.clue) { border-radius: 4px; background: var(--warn-ground); }
.tally { margin-right: 8px; }
.stepper, .actions { display: flex; align-items: center; gap: 5px; }
:is(.stepper, .actions) p { flex: 1; }
:is(.stepper, .actions) button { flex: none; }
.actions { margin-bottom: 8px; }
.actions button { min-width: 64px; font-weight: 600; }
.stepper [aria-disabled='true'] { opacity: 0.45; background: none; cursor: default; }

@container inspector (max-width: 760px) {
  .app:has(.details:not([hidden])) .triage { display: none; }
}
@container (max-width: 1000px) {
  .problems .first { display: none; }
}
@container (max-width: 800px) {
  .problems :is(.sessions, .last) { display: none; }
  .problems .users { padding-right: 12px; }
  /* The column that it is sorted by stays in sight. */
  .problems:has(.last[aria-sort='descending']) .last { display: block; }
  .problems:has(.last[aria-sort='descending']) .users { display: none; }
}
@container (max-width: 520px) {
  .problems .trend { display: none; }
  .problems .amount { width: 62px; }
}
`;
