// What `import type … from 'strapi-plugin-atproto'` gives.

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
export type * from '../../shared/contracts/sync';
export type { AtprotoConfig, MapperConfig } from '../../shared/settings/schema';
export type { Paged } from '../../shared/contracts/paging';
export type { EditorialService } from './services/editorial';
export type { MappersService } from './services/mappers';
export type { ScheduleService } from './services/schedule';
export type { SyncService } from './services/sync';
