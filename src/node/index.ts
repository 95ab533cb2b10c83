export { startAsyncContext } from './async-local-storage.js';
