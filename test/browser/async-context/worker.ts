import { runTasks } from './tasks.ts';

onmessage = async ({ data }) => postMessage(await runTasks(data));
