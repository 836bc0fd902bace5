// The plugin as a guest in Strapi: what it does when Strapi is not as it expects, or its own part fails.

import { ARTICLE, NOTE, useSandbox } from './site';

const sandbox = useSandbox();

it.each([
  [
    'a method has gone',
    'delete strapi.db.lifecycles.disable',
    'db.lifecycles.disable and db.entityManager, to notice an import',
  ],
  [
    'middlewares no longer run',
    'strapi.documents.use = () => () => {}',
    'documents.use, to see editors’ actions',
  ],
])('stays up, writes nothing and names the cause when %s', async (_, change, name) => {
  const site = await sandbox.newSite();
  const calls = site.proxy.calls.length;
  await site.start({
    lifecycles: `module.exports = { register: ({ strapi }) => void (${change}) };`,
  });
  await site.publish();

  expect(await site.app.sync.status()).toMatchObject({
    health: 'paused',
    reason: expect.stringContaining(name),
  });
  expect(site.app.output).toContain(name);
  expect(site.proxy.calls).toHaveLength(calls);
});

describe("an editor's save", () => {
  let site;
  beforeAll(async () => {
    site = await (await sandbox.newSite()).start();
    await site.settled();
  });

  it('goes through when a middleware is added or removed in the middle of it', async () => {
    const seen = await site.app.run(async (strapi, uid) => {
      const seen = [];
      const later = (action, next) => seen.push(`later ${strapi.db.inTransaction()}`) && next();
      const removers = [];
      const stop = strapi.db.lifecycles.subscribe({
        models: [uid],
        beforeCreate: () => void removers.push(strapi.documents.use(later)),
      });
      const removeSelf = strapi.documents.use((action, next) => (removeSelf(), next()));
      const save = strapi.documents(uid).create({ data: { title: 'During', slug: 'during' } });
      removers.push(strapi.documents.use(later));
      await save.finally(stop);

      seen.length = 0;
      await strapi.documents(uid).create({ data: { title: 'After', slug: 'after' } });
      for (const remove of removers) remove();
      await strapi.documents(uid).count();
      return seen;
    }, NOTE);
    expect(seen).toEqual(['later false', 'later false']);
    for (const slug of ['during', 'after']) await site.recordOf({ slug });
  });

  /** Runs `work` while one of the plugin's tables cannot be queried. */
  async function without(table, work) {
    const rename = (from, to) =>
      site.app.run(
        async (strapi, from, to) => void (await strapi.db.connection.schema.renameTable(from, to)),
        from,
        to,
      );
    await rename(table, 'elsewhere');
    return work().finally(() => rename('elsewhere', table));
  }

  it("goes through, and is sent, when one of the plugin's queries fails", async () => {
    const entry = await without('atproto_sync_states', () => site.publish());
    await site.recordOf(entry);
    expect(site.app.output).toContain(
      `${entry.documentId} was saved, but its change was not fully noted. It is queued`,
    );
  });

  it('goes through inside a transaction when not even its mark can be stored, and is found by a reconciliation', async () => {
    const data = [{ title: 'Unmarked', slug: 'unmarked' }];
    const [{ documentId }] = await without('atproto_marks', () =>
      site.publishTogether(data, ARTICLE),
    );
    expect(await site.articles.findOne({ documentId, status: 'published' })).toMatchObject(data[0]);
    await site.app.sync.reconcile();
    await site.recordOf(data[0]);
  });
});
