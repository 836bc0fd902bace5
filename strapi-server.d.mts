export type * from './dist/types/server/src/index.js';

declare const plugin: object;
export default plugin;
