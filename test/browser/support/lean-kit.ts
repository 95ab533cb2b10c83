// For tests that start hundreds of workers, which spend most of their time loading the kit.

export { getLogger } from 'hindlog';
export { forwardLogs } from 'hindlog/worker';
