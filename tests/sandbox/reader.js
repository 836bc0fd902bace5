'use strict';

const { TID } = require('@atproto/common-web');

const POST = 'app.bsky.feed.post';
const SUBSCRIPTION = 'site.standard.graph.subscription';
const RECOMMEND = 'site.standard.graph.recommend';

const refOf = ({ uri, cid }) => ({ uri, cid });

/** An account on `network` that replies, subscribes and recommends with some other app. */
async function createReader(network, name) {
  const account = await network.createAccount(name);
  const { repo, server } = account.agent.com.atproto;

  async function write($type, fields, rkey = TID.nextStr()) {
    const value = { $type, createdAt: new Date().toISOString(), ...fields };
    const { data } = await repo.putRecord({
      repo: account.did,
      collection: $type,
      rkey,
      record: value,
    });
    return {
      ...refOf(data),
      value,
      edit: (changes) => write($type, { ...value, ...changes }, rkey),
      delete: () => account.delete($type, rkey),
    };
  }
  const replyFields = (to) => ({ root: to.value.reply?.root ?? refOf(to), parent: refOf(to) });

  return {
    ...account,
    reply: (to, text, fields) => write(POST, { text, reply: replyFields(to), ...fields }),
    /** Writes up to 200 replies in one commit. */
    async replyMany(to, count) {
      const writes = Array.from({ length: count }, (_, index) => ({
        ...{ $type: 'com.atproto.repo.applyWrites#create', collection: POST },
        value: {
          $type: POST,
          text: `Reply ${index}`,
          reply: replyFields(to),
          createdAt: new Date().toISOString(),
        },
      }));
      await repo.applyWrites({ repo: account.did, writes });
    },
    quote: (post, text) =>
      write(POST, { text, embed: { $type: 'app.bsky.embed.record', record: refOf(post) } }),
    like: (post) => write('app.bsky.feed.like', { subject: refOf(post) }),
    repost: (post) => write('app.bsky.feed.repost', { subject: refOf(post) }),
    block: ({ did }) => write('app.bsky.graph.block', { subject: did }),
    subscribe: ({ uri }, fields) => write(SUBSCRIPTION, { publication: uri, ...fields }),
    recommend: ({ uri }, fields) => write(RECOMMEND, { document: uri, ...fields }),
    setProfile: (fields) => write('app.bsky.actor.profile', fields, 'self'),
    deactivate: () => server.deactivateAccount({}),
    activate: () => server.activateAccount(),
  };
}

module.exports = { RECOMMEND, SUBSCRIPTION, createReader };
