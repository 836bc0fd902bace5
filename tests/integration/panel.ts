// The steps that the panel takes through the admin API, for tests of what its screens say.

import { ARTICLE, articleMapping } from './site';

/** Adds a publication that maps the articles, as the panel would. Resolves to its key. */
export async function addPublication(site, name, mapping = {}) {
  const settings = { name, url: `https://${name.toLowerCase()}.example.com` };
  const { key } = await site.ask('POST /publications', { settings });
  await saveMapping(site, key, mapping);
  return key;
}

async function viewOf(site, key) {
  const { publications } = await site.ask('GET /settings');
  const publication = publications.find(({ settings }) => settings.key === key);
  return { publication, mapping: publication.mappings[0] };
}

/** Saves the articles' mapping after its dry run, and agrees to what that shows. Resolves to that. */
export async function saveMapping(site, key, changes, { agrees = true } = {}) {
  const route = `PUT /publications/${key}/mappings/${ARTICLE}`;
  const { version } = (await viewOf(site, key)).mapping ?? {};
  const change = { version, settings: { ...articleMapping, ...changes } };
  const { impact, consequences } = await site.ask(route, { ...change, dryRun: true });
  await site.ask(route, { ...change, ...(agrees && { removals: impact.removals }) });
  return { ...impact, ...consequences };
}

export async function deleteMapping(site, key) {
  const { version } = (await viewOf(site, key)).mapping ?? {};
  if (version) await site.ask(`DELETE /publications/${key}/mappings/${ARTICLE}?version=${version}`);
}

export async function deletePublication(site, key) {
  const { version } = (await viewOf(site, key)).publication;
  await site.ask(`DELETE /publications/${key}?version=${version}`);
}

/** What the side panel and the list column are given. */
export function statusesOf(site, entries, { contentType = ARTICLE, locale = 'en', user } = {}) {
  const documentIds = entries.map(({ documentId }) => documentId).join(',');
  const query = new URLSearchParams({ contentType, documentIds, locale });
  return site.ask(`GET /entries?${query}`, undefined, user);
}

/** The entry's record in its first publication, or else its first mapper. */
export async function sidePanelOf(site, entry, options) {
  const [{ records, mapperRecords }] = (await statusesOf(site, [entry], options)).entries;
  return [...records, ...mapperRecords][0];
}

export function keepOff(site, { documentId }, { isExcluded = true, contentType = ARTICLE } = {}) {
  return site.ask('PUT /entries/exclusion', { contentType, documentId, locale: 'en', isExcluded });
}

export function listRecords(site, query = {}) {
  return site.ask(`GET /records?${new URLSearchParams({ pageSize: 100, ...query })}`);
}
