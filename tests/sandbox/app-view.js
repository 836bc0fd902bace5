'use strict';

const { jsonToLex, lexicons } = require('@atproto/api');
const { TID } = require('@atproto/common-web');
const groupBy = require('lodash/groupBy');
const { mirrorRepos } = require('./repo-mirror');
const { startXrpcServer, toPage } = require('./xrpc-server');

const POST = 'app.bsky.feed.post';
const LIKE = 'app.bsky.feed.like';
const REPOST = 'app.bsky.feed.repost';
const THREADGATE = 'app.bsky.feed.threadgate';
const BLOCK = 'app.bsky.graph.block';
const PROFILE = 'app.bsky.actor.profile';
const CID = 'bafyreie5737gdxlw5i64vzichcalba3z2v5n6icifvx5xytvske7mr3hpm';
const READER = { did: 'did:web:reader.test', handle: 'reader.test' };

const labelOn = (uri, val) => ({
  src: 'did:web:labeler.test',
  uri,
  val,
  cts: new Date().toISOString(),
});
const selfLabels = ({ uri, value }) =>
  (value.labels?.values ?? []).map(({ val }) => labelOn(uri, val));
const didOf = (uri) => uri.split('/')[2];

/**
 * A quick stand-in for Bluesky's AppView. `.ci/full appview` holds it to the same tests as the real
 * one, and each of its answers is checked against the lexicons of `@atproto/api`. It has the posts
 * of the repos on `networks`, and any that a test makes up.
 */
async function startAppView(networks = []) {
  const listRepos = mirrorRepos(networks, [POST, LIKE, REPOST, THREADGATE, BLOCK, PROFILE]);
  const madeUp = new Map();
  const hiddenReplies = [];
  const labels = [];

  const appView = await startXrpcServer(async (method, params) => {
    const index = toIndex(await listRepos(), { madeUp, hiddenReplies, labels });
    const [status, body] = METHODS[method]?.(index, params) ?? [
      501,
      { error: 'MethodNotImplemented' },
    ];
    if (status === 200)
      lexicons.assertValidXrpcOutput(method, jsonToLex(JSON.parse(JSON.stringify(body))));
    return [status, body];
  });

  /** `view` is further fields of the post's view. `as` is `blocked` or `notFound`. */
  appView.addPost = ({ uri, cid = CID, record, author = READER, as, ...view }) => {
    const post = { uri, cid, record, author, indexedAt: new Date().toISOString(), ...view };
    madeUp.set(uri, { post, as });
    return post;
  };

  /** With `hidden`, the author of the thread has hidden it. */
  appView.reply = (parentUri, { text, facets, author = READER, hidden, ...rest }) => {
    const parent = madeUp.get(parentUri)?.post;
    const ref = { uri: parentUri, cid: parent?.cid ?? CID };
    const reply = { root: parent?.record.reply?.root ?? ref, parent: ref };
    const createdAt = new Date().toISOString();
    const record = { $type: POST, text, ...(facets && { facets }), reply, createdAt };
    lexicons.assertValidRecord(POST, record);

    const uri = `at://${author.did}/${POST}/${TID.nextStr()}`;
    if (hidden) hiddenReplies.push({ root: reply.root.uri, uri });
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

  /** Labels a post or an account, as Bluesky's moderators do. */
  appView.label = async (subject, val) => void labels.push(labelOn(subject, val));
  appView.settled = async () => {};
  return appView;
}

/** Builds the views of all posts, and what relates them. */
function toIndex(repos, { madeUp, hiddenReplies, labels }) {
  const records = groupBy(
    repos.flatMap((repo) => repo.records),
    'collection',
  );
  const labelsOn = (subject) => labels.filter(({ uri }) => uri === subject);
  const count = (collection, uri) =>
    (records[collection] ?? []).filter(({ value }) => value.subject.uri === uri).length;

  const posts = new Map();
  for (const { did, handle, active, records: own } of repos) {
    const profile = own.find(({ collection }) => collection === PROFILE);
    const authorLabels = [...labelsOn(did), ...(profile ? selfLabels(profile) : [])];
    const author = { did, handle, displayName: profile?.value.displayName, labels: authorLabels };
    for (const record of own.filter(({ collection }) => collection === POST)) {
      const { uri, cid, value } = record;
      const view = {
        likeCount: count(LIKE, uri),
        repostCount: count(REPOST, uri),
        indexedAt: value.createdAt,
      };
      const post = {
        uri,
        cid,
        author,
        record: value,
        ...view,
        labels: [...labelsOn(uri), ...selfLabels(record)],
      };
      posts.set(uri, {
        post,
        isGone: !active || post.labels.some(({ val }) => val === '!takedown'),
      });
    }
  }
  for (const [uri, node] of madeUp) posts.set(uri, node);

  function gateOf(post) {
    const stored = records[THREADGATE]?.find(({ value }) => value.post === post)?.value;
    const hidden = hiddenReplies.filter(({ root }) => root === post).map(({ uri }) => uri);
    const createdAt = new Date().toISOString();
    return (
      stored ??
      (hidden.length > 0
        ? { $type: THREADGATE, post, hiddenReplies: hidden, createdAt }
        : undefined)
    );
  }
  // Of a threadgate's rules, it knows only the one that lets nobody reply.
  const violatesGate = ({ post: { author, record } }) =>
    record.reply &&
    gateOf(record.reply.root.uri)?.allow?.length === 0 &&
    author.did !== didOf(record.reply.root.uri);
  const nodes = [...posts.values()];
  const replies = groupBy(
    nodes.filter((node) => !violatesGate(node)),
    'post.record.reply.parent.uri',
  );
  const quotes = groupBy(nodes, 'post.record.embed.record.uri');

  return {
    gateOf,
    find: (uri) => [posts.get(uri)].find((node) => node && !node.isGone),
    repliesTo: (uri) => replies[uri] ?? [],
    quotesOf: (uri) => quotes[uri] ?? [],
    viewOf: ({ post }) => ({
      replyCount: replies[post.uri]?.length ?? 0,
      quoteCount: quotes[post.uri]?.length ?? 0,
      ...post,
    }),
    isBlocked: (one, other) =>
      (records[BLOCK] ?? []).some(
        ({ did, value }) =>
          String([did, value.subject].sort()) === String([one, other].map(didOf).sort()),
      ),
  };
}

function toThread(index, node, depth) {
  const { post, as } = node;
  if (as)
    return {
      $type: `app.bsky.feed.defs#${as}Post`,
      uri: post.uri,
      [as]: true,
      author: { did: post.author.did },
    };
  const shown = index
    .repliesTo(post.uri)
    .filter((reply) => !reply.isGone && !index.isBlocked(reply.post.uri, post.uri));
  return {
    $type: 'app.bsky.feed.defs#threadViewPost',
    post: index.viewOf(node),
    ...(depth > 0 && { replies: shown.map((reply) => toThread(index, reply, depth - 1)) }),
  };
}

const METHODS = {
  'app.bsky.feed.getPostThread'(index, params) {
    const node = index.find(params.get('uri'));
    if (!node) return [400, { error: 'NotFound' }];
    const { uri, record } = node.post;
    const thread = toThread(index, node, Number(params.get('depth') ?? 6));
    const parent = params.get('parentHeight') !== '0' && index.find(record.reply?.parent.uri);
    if (parent)
      thread.parent = toThread(
        index,
        { ...parent, ...(index.isBlocked(uri, parent.post.uri) && { as: 'blocked' }) },
        0,
      );
    const gate = index.gateOf(record.reply?.root.uri ?? uri);
    return [200, { thread, ...(gate && { threadgate: { record: gate } }) }];
  },

  'app.bsky.feed.getPosts'(index, params) {
    const uris = params.getAll('uris');
    if (uris.length > 25) return [400, { error: 'InvalidRequest' }];
    return [200, { posts: uris.flatMap((uri) => index.find(uri) ?? []).map(index.viewOf) }];
  },

  'app.bsky.feed.getQuotes'(index, params) {
    const uri = params.get('uri');
    const shown = index
      .quotesOf(uri)
      .filter(({ post, isGone }) => !isGone && !index.isBlocked(post.uri, uri));
    const { page, cursor } = toPage(shown, params);
    return [200, { uri, cursor, posts: page.map(index.viewOf) }];
  },
};

module.exports = { labelOn, startAppView };
