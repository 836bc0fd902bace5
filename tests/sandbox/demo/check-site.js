'use strict';

const { isDeepStrictEqual } = require('node:util');
const unescape = require('lodash/unescape');
const { createStrapiClient, verifyDocument, verifyPublication } = require('../../../dist/client');
const { waitFor } = require('../wait-for');

const read = async (url) => (await fetch(url)).text();

/** Rejects unless the site passes the plugin's verification on every page that its front page lists. */
async function checkSite(app, { pages, discussed, counts }) {
  const strapi = createStrapiClient({ strapiUrl: app.url });
  const [publication] = await strapi.publications();

  const links = (await read(publication.url)).matchAll(/<h2><a href="([^"]+)"/g);
  const urls = [...links].map(([, path]) => publication.url + path);
  if (urls.length !== pages)
    throw new Error(`The site lists ${urls.length} articles, not ${pages}.`);

  const verdicts = [await verifyPublication(publication)];
  for (const url of urls) verdicts.push(await verifyDocument((await strapi.documents({ url }))[0]));
  const failed = verdicts.filter(({ flaw }) => flaw);
  if (failed.length > 0) throw new Error(`The site is not verified: ${JSON.stringify(failed)}`);

  const checks = await app.service('internal').diagnose();
  const problem = checks.find(({ level }) => level === 'problem');
  if (problem) throw new Error(`The doctor found a problem: ${problem.text}`);

  const { replies, subscribers } = counts;
  const audience = `${app.url}/api/atproto/audience?url=${encodeURIComponent(discussed)}`;
  await waitFor(async () => isDeepStrictEqual(JSON.parse(await read(audience)).data, counts), {
    explain: () => read(audience),
  });
  await checkComments(discussed, replies);
  console.log(`${subscribers} readers on the second PDS subscribe.`);
  console.log(`The site and its ${pages} articles are verified, and one has ${replies} comments.`);
}

/** There is no browser here, so it fetches what the page's `<atproto-comments>` would. */
async function checkComments(url, replies) {
  const page = await read(url);
  const script = /<script type="module" src="([^"]+)"/.exec(page)?.[1];
  const code = script ? await read(new URL(script, url)) : '';
  if (!page.includes('<atproto-comments') || !code.includes('customElements.define(')) {
    throw new Error(`${url} does not load <atproto-comments>.`);
  }

  const href = /<link rel="replies" type="application\/json" href="([^"]+)"/.exec(page)?.[1];
  if (!href) throw new Error(`${url} has no link to its replies.`);
  const { origin } = new URL(url);
  const response = await fetch(unescape(href), { headers: { origin } });
  const isReadable = ['*', origin].includes(response.headers.get('access-control-allow-origin'));
  if (!isReadable || (await response.json()).meta?.total !== replies) {
    throw new Error(`${url} cannot read its ${replies} comments.`);
  }
}

module.exports = { checkSite };
