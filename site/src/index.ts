export * from '../../shared/client';
export {
  createSite,
  type GuestSummary,
  type Site,
  type SiteChange,
  type SiteOptions,
} from './site';
export type { PageTags } from './tags';
export type { Redirect } from '../../shared/contracts/lookup';
