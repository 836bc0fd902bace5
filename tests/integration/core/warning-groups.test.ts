import { ARTICLE, mayOnArticles, useSandbox, withMapping } from '../site';

const sandbox = useSandbox();
let site;

beforeAll(async () => {
  const fields = { title: 'title', path: 'slug', content: 'body', contributors: 'keywords' };
  site = await (
    await sandbox.newSite()
  ).start({ config: withMapping({ fields }), publicUrl: 'https://cms.example.com' });
  await site.importArticles(7, { body: '[gallery ids="1"]\n\n[map zoom="3"]\n\nText' });
  await site.importArticles(2, {
    body: '- ![A](https://a.org/a.png)',
    keywords: 'Ana Example, Bo Example',
  });
  await site.importArticles(1, { body: 'Clean' });
});

it('groups the warnings of a dry run by kind, with a count, examples and advice', async () => {
  const { stdout } = await site.app.command('backfill', '--dry-run', '--json').result;
  const { creates, warnings } = JSON.parse(stdout);
  expect(creates).toBe(10);
  expect(warnings.map(({ kind, count, examples }) => [kind, count, examples.length])).toEqual([
    ['shortcode', 7, 5],
    ['contributor', 2, 2],
    ['nested-image', 2, 2],
  ]);
  const [{ advice, examples }] = warnings;
  expect(advice).toContain('Replace each');
  expect(examples[0]).toMatchObject({
    publication: 'tides',
    message: expect.stringMatching(
      /^"Article \d+" \(en\) goes without shortcodes .*: \[gallery\], \[map\]\.$/,
    ),
    url: `https://cms.example.com/admin/content-manager/collection-types/${ARTICLE}/${examples[0].documentId}?plugins[i18n][locale]=en`,
  });
  expect(await site.account.documents()).toEqual([]);
});

it('prints them too', async () => {
  const { stdout } = await site.app.command('backfill', '--dry-run').result;
  expect(stdout).toMatch(
    /Shortcodes that only the site can render: 7\n {2}Replace each.*\n {2}"Article.*\n {4}https:/,
  );
});

it('shows examples only of the entries that the admin may read', async () => {
  const examplesFor = async (name, permissions) => {
    const { warnings } = await site.ask(
      'POST /resync',
      { dryRun: true },
      await site.addAdmin(name, permissions),
    );
    return [warnings[0].count, warnings[0].examples.length];
  };
  expect(await examplesFor('blind', ['resync'])).toEqual([7, 0]);
  expect(await examplesFor('reader', ['resync', mayOnArticles('read')])).toEqual([7, 5]);
});
