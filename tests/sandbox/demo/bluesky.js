'use strict';

const { once } = require('node:events');
const http = require('node:http');
const { text: readText } = require('node:stream/consumers');
const { startAppView } = require('../app-view');
const { startIndexes } = require('../indexes');
const { createReader } = require('../reader');
const { waitFor } = require('../wait-for');

/**
 * Stand-ins for Bluesky's AppView, a relay and Bluesky's app. The readers are real accounts on the
 * last of the networks, and so are their records.
 */
async function startBluesky(account, networks) {
  const [appView, relay] = [await startAppView(networks), await startIndexes(networks)];
  const readers = [];
  for (const number of [1, 2, 3]) {
    const reader = await createReader(networks.at(-1), `reader${number}`);
    await reader.setProfile({ displayName: `Demo reader ${number}` });
    readers.push(reader);
  }
  const [first, second, visitor] = readers;
  const findPost = async (url) =>
    (await account.posts()).find(({ value }) => value.embed?.external?.uri === url);

  /** Two readers subscribe, recommend the article at `url`, and reply to its post. Resolves to the counts. */
  async function discuss(url, furtherReading) {
    const post = await waitFor(() => findPost(url), {
      explain: () => `${url} has not been announced.`,
    });
    const [article, publication] = post.value.embed.external.associatedRefs;
    const daysAgo = (days) => ({ createdAt: new Date(Date.now() - days * 86_400_000).toJSON() });
    await first.subscribe(publication, daysAgo(21));
    await second.subscribe(publication, daysAgo(6));
    await first.recommend(article);
    await second.like(post);
    await first.quote(post, 'I had no idea that they go home.');

    const question = await first.reply(post, 'When is the best time to see the lowest ones?');
    const [lead, label] = ['At low water on a big tide 🌕 See ', 'the piece on spring tides'];
    const link = {
      index: { byteStart: Buffer.byteLength(lead), byteEnd: Buffer.byteLength(lead + label) },
      features: [{ $type: 'app.bsky.richtext.facet#link', uri: furtherReading }],
    };
    await second.reply(question, `${lead}${label}.`, { facets: [link] });
    await second.reply(post, 'These replies are made up. <b>Markup</b> in one stays text.');
    return { subscribers: 2, recommends: 1, replies: 3, quotes: 1, likes: 1, reposts: 0 };
  }

  // On a real site, "Reply on Bluesky" leads to Bluesky's app, which does not know these accounts.
  const app = http.createServer(async (request, response) => {
    const form = new URLSearchParams(await readText(request));
    try {
      const post = await findPost(form.get('url'));
      if (!post) throw new Error('The article has no post to reply to.');
      await visitor.reply(post, form.get('text'));
      response.writeHead(303, { location: form.get('url') }).end();
    } catch (error) {
      response.writeHead(400, { 'content-type': 'text/plain; charset=utf-8' }).end(error.message);
    }
  });
  await once(app.listen(0, '127.0.0.1'), 'listening');

  function stop() {
    app.close().closeAllConnections();
    appView.stop();
    relay.stop();
  }
  const replyForm = { action: `http://127.0.0.1:${app.address().port}`, handle: visitor.handle };
  return { url: appView.url, relayUrl: relay.url, replyForm, visitor, discuss, stop };
}

module.exports = { startBluesky };
