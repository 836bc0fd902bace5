export * from '../../shared/client';
export { createSite, type Site, type SiteChange, type SiteOptions } from './site';
export type { PageTags } from './tags';
export { byline, type GuestSummary, type Writer } from './writers';
export type { Redirect } from '../../shared/contracts/lookup';
