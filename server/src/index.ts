import { FEATURES } from './app';
import { createPlugin } from './core/plugin';

export type * from '../../shared/contracts/audience';
export type * from '../../shared/contracts/comments';
export type * from '../../shared/contracts/editorial';
export type * from '../../shared/contracts/events';
export type * from '../../shared/contracts/guards';
export type * from '../../shared/contracts/hooks';
export type * from '../../shared/contracts/lookup';
export type * from '../../shared/contracts/mappers';
export type * from '../../shared/contracts/reconcile';
export type * from '../../shared/contracts/runs';
export type * from '../../shared/contracts/schedule';
export type * from '../../shared/contracts/stream';
export type * from '../../shared/contracts/sync';
export type { AtprotoConfig, MapperConfig } from '../../shared/settings/schema';
export type { Paged } from '../../shared/contracts/paging';
export type { SyncService } from '../../shared/contracts/sync-service';

export default createPlugin(FEATURES);
