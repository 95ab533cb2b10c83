export { defineInspector, type InspectorElement } from './element.js';
