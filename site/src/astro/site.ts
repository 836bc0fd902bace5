import { bundledConfig, sharedSite, type AdapterConfig } from '../adapter';
import type { StrapiSite } from '../site';

export const configOf = (): AdapterConfig => bundledConfig('Add its integration to astro.config.');

export function siteOf({ isBuild = false } = {}): StrapiSite {
  return sharedSite(configOf(), { isBuild });
}
