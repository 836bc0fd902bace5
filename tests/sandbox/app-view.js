'use strict';

const { once } = require('node:events');
const http = require('node:http');
const { jsonToLex, lexicons } = require('@atproto/api');
const { TID } = require('@atproto/common-web');

const METHOD = 'app.bsky.feed.getPostThread';
const POST = 'app.bsky.feed.post';
const CID = 'bafyreie5737gdxlw5i64vzichcalba3z2v5n6icifvx5xytvske7mr3hpm';
const READER = { did: 'did:web:reader.test', handle: 'reader.test' };

const labelOn = (uri, val) => ({
  src: 'did:web:labeler.test',
  uri,
  val,
  cts: new Date().toISOString(),
});

/**
 * A stand-in for Bluesky's AppView, which cannot run here. Each of its answers is checked against the
 * lexicons of `@atproto/api`. While `isDown` is set, it answers 503.
 */
async function startAppView() {
  const posts = new Map();
  const appView = { isDown: false, requests: 0 };

  /** `view` is further fields of the post's view. `as` is `blocked` or `notFound`. */
  appView.addPost = ({ uri, cid = CID, record, author = READER, as, ...view }) => {
    const post = { uri, cid, record, author, indexedAt: new Date().toISOString(), ...view };
    posts.set(uri, { post, as, replies: [], hidden: [] });
    return post;
  };

  /** With `hidden`, the author of the thread has hidden it. */
  appView.reply = (parentUri, { text, facets, author = READER, hidden, ...rest }) => {
    const parent = posts.get(parentUri);
    const ref = { uri: parentUri, cid: parent.post.cid };
    const root = parent.post.record.reply?.root ?? ref;
    const createdAt = new Date().toISOString();
    const record = {
      $type: POST,
      text,
      ...(facets && { facets }),
      reply: { root, parent: ref },
      createdAt,
    };
    lexicons.assertValidRecord(POST, record);

    const uri = `at://${author.did}/${POST}/${TID.nextStr()}`;
    parent.replies.push(uri);
    if (hidden) posts.get(root.uri).hidden.push(uri);
    return appView.addPost({ uri, record, author, ...rest });
  };

  /** Adds one reply of each kind that a site must leave out, each with a reply of its own. */
  appView.addUnfitReplies = (uri) => {
    const labels = [labelOn(uri, '!no-unauthenticated')];
    for (const reason of [
      { as: 'blocked' },
      { as: 'notFound' },
      { hidden: true },
      { labels: [labelOn(uri, 'spam')] },
      { author: { did: 'did:web:shy.test', handle: 'shy.test', labels } },
    ]) {
      appView.reply(appView.reply(uri, { text: 'left out', ...reason }).uri, { text: 'under it' });
    }
  };

  function threadOf(uri, depth) {
    const { post, as, replies } = posts.get(uri);
    if (as)
      return {
        $type: `app.bsky.feed.defs#${as}Post`,
        uri,
        [as]: true,
        author: { did: post.author.did },
      };
    return {
      $type: 'app.bsky.feed.defs#threadViewPost',
      post: { replyCount: replies.length, ...post },
      ...(depth > 0 && { replies: replies.map((reply) => threadOf(reply, depth - 1)) }),
    };
  }

  function answer({ pathname, searchParams }) {
    const uri = searchParams.get('uri');
    if (appView.isDown) return [503, { error: 'Unavailable' }];
    if (pathname !== `/xrpc/${METHOD}`) return [501, { error: 'MethodNotImplemented' }];
    if (!posts.has(uri)) return [400, { error: 'NotFound' }];

    const { hidden: hiddenReplies } = posts.get(uri);
    const record = {
      $type: 'app.bsky.feed.threadgate',
      post: uri,
      hiddenReplies,
      createdAt: new Date().toISOString(),
    };
    const body = {
      thread: threadOf(uri, Number(searchParams.get('depth') ?? 6)),
      ...(hiddenReplies.length > 0 && { threadgate: { record } }),
    };
    lexicons.assertValidXrpcOutput(METHOD, jsonToLex(body));
    return [200, body];
  }

  const server = http.createServer((request, response) => {
    appView.requests += 1;
    const [status, body] = answer(new URL(request.url, appView.url));
    // Bluesky's public AppView lets any page read it.
    const headers = { 'content-type': 'application/json', 'access-control-allow-origin': '*' };
    response.writeHead(status, headers).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  appView.url = `http://localhost:${server.address().port}`;
  appView.stop = () => server.close().closeAllConnections();
  return appView;
}

module.exports = { labelOn, startAppView };
