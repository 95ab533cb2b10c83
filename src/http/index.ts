export type { ShipOptions } from './options.js';
export { ship, type Shipper, type ShipperStats } from './ship.js';
export type { ShipFormat } from './wire.js';
