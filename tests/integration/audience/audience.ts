import { createReader } from '../../sandbox/reader';
import { SHORT_WAITS, tides } from '../site';

let count = 0;

export const newReader = (network) => createReader(network, `reader${(count += 1)}`);

/** With these, nothing is read by itself within a test, except what is new. */
export const PATIENT = { ...SHORT_WAITS, audienceMs: 600_000 };

export function withAudience({ comments, announce, ...publication } = {}) {
  const audience = { enabled: true, comments };
  return [{ ...tides, announce: { enabled: true, ...announce }, audience, ...publication }];
}

/** Publishes an article, and resolves to it with its document and its post. */
export async function publishArticle(site, data) {
  const entry = await site.publish(data);
  await site.settled();
  // More than ten posts in five minutes wait for an admin.
  for (const { id } of await site.app.sync.guards()) await site.app.sync.confirm({ guard: id });
  const { uri, value } = await site.recordOf(entry);
  const post = (await site.account.posts()).find((item) => item.uri === value.bskyPostRef?.uri);
  return { entry, uri, post, url: tides.url + value.path };
}

export async function getPublic(site, route, query) {
  return (await site.app.request(`/api/atproto/${route}?${new URLSearchParams(query)}`)).body;
}

const flatten = (comments) => comments.flatMap(({ text, replies }) => [text, ...flatten(replies)]);

/** The texts of the comments that the site shows, in the order of the thread. */
export async function textsOnSite(site, { url }) {
  return flatten((await getPublic(site, 'comments', { url, depth: 10 })).data);
}

/** Lists the plugin's tables in which `text` is. */
export function findStored(site, text) {
  return site.app.run(async (strapi, text) => {
    const found = [];
    for (const table of await strapi.db.dialect.schemaInspector.getTables()) {
      if (
        /^atproto_/.test(table) &&
        JSON.stringify(await strapi.db.connection(table)).includes(text)
      )
        found.push(table);
    }
    return found;
  }, text);
}
