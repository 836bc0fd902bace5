// An old archive in the panel: its dry run, its paid articles, and the records of an earlier release.

import { OLD_BODIES, upgrade } from '../../integration/core/older-records';
import { addPublication } from '../../integration/panel';
import { ARTICLE, useSandbox, waitFor } from '../../integration/site';
import { inSequence, mayOnEntries, openPanelAs, ROLES, withPanel } from '../panel';

const sandbox = useSandbox();
const step = inSequence();
const config = { publications: [] };
const fields = { title: 'title', path: 'slug', content: 'body', description: 'summary' };
let site, key, panel, mayRead;

beforeAll(async () => {
  site = await withPanel(await sandbox.newSite(), { config });
  key = await addPublication(site, 'Marsh', { fields });
  mayRead = await mayOnEntries(site, ARTICLE, 'read');
});
afterEach(async () => {
  await panel.close();
  expect(panel.errors).toEqual([]);
});

step('says how many records would improve, and rewrites those with hidden text', async () => {
  for (const [slug, body] of Object.entries(OLD_BODIES))
    await site.publish({ title: slug, slug, body });
  await upgrade(site, { config });
  panel = await openPanelAs(site, [...ROLES.operator, ...mayRead]);
  const { page, button, link, see, dialog } = panel;
  await panel.go();
  await see('3 records of an earlier release would improve');
  await see('1 of them holds text that the page hides.');

  await link('Show the records').click();
  await see('Its record holds text that the page hides.', page.locator('tbody tr').first());
  expect(await panel.violations()).toEqual([]);
  const from = site.proxy.writes.length;
  await button('Rewrite all').click();
  await button('Cancel', dialog).click();
  await button('Rewrite those with hidden text').click();
  await button('Rewrite', dialog).dblclick();
  await see('2 records found');
  expect(site.proxy.writes.slice(from)).toMatchObject([{ value: { title: 'hidden' } }]);
});

step('groups the warnings of a dry run, and opens an example', async () => {
  const entry = await site.publish({ title: 'Old gallery', body: '[gallery ids="1"]\n\nText' });
  panel = await openPanelAs(site, [...ROLES.operator, ...mayRead]);
  const { page, see, dialog } = panel;
  await panel.go('backfill');
  await panel.button('Resync mapped content').click();
  await see('Shortcodes that only the site can render: 1', dialog);
  await see('Replace each with what it shows', dialog);
  expect(await panel.violations('[role=dialog]')).toEqual([]);
  const example = dialog.getByRole('link', { name: /Old gallery/ });
  expect(await example.getAttribute('href')).toContain(
    `/admin/content-manager/collection-types/${ARTICLE}/${entry.documentId}`,
  );
  expect(page.url()).toContain('/backfill');
});

step('sets up a teaser on the mapping page, and previews it', async () => {
  const entry = await site.publish({
    body: 'Open to all.\n\nSecond.\n\nThe secret.',
    membersOnly: true,
  });
  await site.settled();
  panel = await openPanelAs(site, [...ROLES.configurer, ...mayRead]);
  const { page, button, region, see, dialog } = panel;
  await panel.go(`mappings/${key}/${ARTICLE}`);
  const [section, preview] = [region('Paid articles'), region('Preview')];
  await see('The secret.', preview);

  await section.getByText('Send only a teaser of paid articles').click();
  await see('Every article counts as paid.', section);
  await button('Add a condition', section).click();
  const paragraphs = section.getByRole('textbox', { name: 'Paragraphs' });
  await paragraphs.fill('');
  await button('Save').click();
  await see('Give a number of paragraphs, or choose a teaser field.', section);
  await paragraphs.fill(' 1 ');
  await preview.getByRole('link', { name: 'Read on' }).waitFor();
  expect(await preview.innerText()).not.toContain('Second.');
  expect(await panel.violations()).toEqual([]);

  await button('Save').click();
  await dialog.getByRole('button').last().click();
  await waitFor(async () => (await site.recordOf(entry)).value.textContent === 'Open to all.');
  await page.reload();
  expect(await paragraphs.inputValue()).toBe('1');
});

step('saves a time zone that is typed as a city, and refuses one that is none', async () => {
  panel = await openPanelAs(site, ROLES.configurer);
  const { page, button, see } = panel;
  const saved = async () => (await site.ask('GET /settings')).publications[0].settings.timeZone;
  await panel.go(`publications/${key}`);
  const field = page.getByRole('combobox', { name: 'Time zone' });
  await field.fill('Atlantis');
  await field.blur();
  await see('This is not a time zone.');
  await field.fill(' tokyo');
  await field.blur();
  await button('Save').click();
  await waitFor(async () => (await saved()) === 'Asia/Tokyo');
});
