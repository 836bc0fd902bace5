// Puts a site into the state that the first release leaves, which sent Markdown as it was typed.

import { DOCUMENT } from '../site';

/** The first release's record of `plain` is what this one would write too. */
export const OLD_BODIES = {
  reference: 'See [the chart][1].\n\n[1]: https://a.org',
  hidden: '*Open.*\n\n<!-- A note for the desk -->',
  span: '*Calm* <span class="sea">sea</span><!-- -->',
  plain: 'Low water.',
};

/** Resolves to the number of writes that the PDS had seen by the upgrade. */
export async function upgrade(site, setup, beforeStop) {
  await site.settled();
  const { agent, did: repo } = site.account;
  const cids = {};
  for (const { uri, value } of await site.account.documents()) {
    const markdown = OLD_BODIES[value.path.split('/').at(-1)];
    const rkey = uri.split('/').at(-1);
    const record = {
      ...value,
      content: { ...value.content, text: { ...value.content.text, markdown } },
    };
    if (markdown === value.content.text.markdown) continue;
    cids[rkey] = (
      await agent.com.atproto.repo.putRecord({ repo, collection: DOCUMENT, rkey, record })
    ).data.cid;
  }
  await site.app.run(async (strapi, cids) => {
    const states = () => strapi.db.connection('atproto_sync_states');
    for (const [rkey, cid] of Object.entries(cids))
      await states().where({ rkey }).update({ cid, digest: 'older' });
    await states().update({ improvement: null });
  }, cids);
  await beforeStop?.();
  await site.app.stop();
  const writes = site.proxy.writes.length;
  await site.start(setup);
  return writes;
}
