// A held entry, held posts and a recurring post. The tests build on each other.

import { useSandbox, withMapping } from '../integration/site';
import { waitFor } from '../sandbox/wait-for';
import { inSequence, openPanel, withPanel } from './panel';

const sandbox = useSandbox();
const step = inSequence();
const timezoneId = 'America/New_York';
let site, admin;

const rowOf = (name) => admin.page.getByRole('row', { name });
const closed = () => admin.dialog.waitFor({ state: 'detached' });
const postTexts = async () => (await site.account.posts()).map(({ value }) => value.text);
const recurringPost = async () => (await site.ask('GET /schedule/recurring')).results[0];

async function pick(name, within) {
  await admin.button(/^Options/, within).click();
  await admin.page.getByRole('menuitem', { name }).click();
}

async function expectAccessible(selector) {
  expect(await admin.violations(selector)).toEqual([]);
}

beforeAll(async () => {
  site = await withPanel(await sandbox.newSite(), { config: withMapping({}) });
  admin = await openPanel(site, { timezoneId });
});
afterEach(() => expect(admin.errors).toEqual([]));
afterAll(() => admin?.close());

step('holds an entry from its edit view, and releases it', async () => {
  const { button, see, dialog, sidePanel } = admin;
  const entry = await site.draft();
  await admin.edit(entry);
  await button('Hold back', sidePanel).click();
  await dialog.getByRole('textbox', { name: 'When' }).fill('2035-07-02 09:00');
  await dialog.getByRole('combobox', { name: 'Time zone' }).fill('');
  await admin.page.keyboard.type('lond');
  await admin.page.getByRole('option', { name: 'Europe/London' }).click();
  await see('Monday, July 2, 2035 at 9:00 AM', dialog);
  await expectAccessible('[role=dialog]');
  await button('Hold', dialog).click();
  await see('Until Jul 2, 2035, 4:00 AM', sidePanel);

  await button('Publish').click();
  await see(/^Held$/, sidePanel);
  expect(await site.recordsOf(entry)).toEqual([]);

  await pick('Release now', sidePanel.getByRole('group', { name: 'Hold' }));
  await button('Release now', dialog).click();
  await see(/^On the network$/, sidePanel);
  await site.recordOf(entry);
});

step('lets a role that may only schedule write a post, which its webhook releases', async () => {
  await admin.close();
  const user = await site.addAdmin('planner', ['schedule']);
  admin = await openPanel(site, { user, timezoneId });
  const { button, link, see, dialog } = admin;
  await link('AT Protocol').click();
  await button('New post').click();
  expect(await button('New record').count()).toBe(0);

  const text = dialog.getByRole('textbox', { name: 'Text' });
  await text.fill('👩‍👩‍👧'.repeat(301));
  await see('1 character too long', dialog);
  await text.fill('The site is rebuilt.');
  await admin.page.keyboard.press('Escape');
  await button('Cancel', admin.page.getByRole('alertdialog', { name: 'Close this?' })).click();
  await dialog.getByRole('radio', { name: 'By webhook' }).click();
  await button('Save', dialog).click();
  const triggerUrl = await dialog.locator('pre').innerText();
  await button('Close', dialog).click();

  // A new text must leave the URL as it is.
  await pick('Edit', rowOf('The site is rebuilt.'));
  await text.fill('The site is new.');
  await button('Save', dialog).click();
  await closed();
  await see('Scheduled', rowOf('The site is new.'));
  await expectAccessible();
  expect(await postTexts()).toEqual([]);

  const { status } = await site.app.request(new URL(triggerUrl).pathname, { method: 'POST' });
  expect(status).toBe(200);
  await waitFor(async () => (await postTexts()).includes('The site is new.'));
});

step('reads a rule in English, and keeps it when the text is edited', async () => {
  const { button, see, dialog } = admin;
  const [text, when] = ['Text', 'When'].map((name) => dialog.getByRole('textbox', { name }));
  await button('New post').click();
  await text.fill('The tides');
  await when.fill('every Monday and Friday at 9am');
  const times = dialog.getByRole('list', { name: 'Next times' }).getByRole('listitem');
  await times.first().waitFor();
  expect(await times.allInnerTexts()).toEqual(
    Array(5).fill(expect.stringMatching(/^(Monday|Friday), .* 9:00\sAM$/)),
  );
  await expectAccessible('[role=dialog]');
  await button('Save', dialog).click();
  await see('Active', rowOf('The tides'));
  const { rrule, start } = await recurringPost();

  await pick('Edit', rowOf('The tides'));
  await text.fill('The tides this week');
  await button('Save', dialog).click();
  await see('The tides this week', rowOf('The tides'));
  expect(await recurringPost()).toMatchObject({ rrule, start, timezone: timezoneId });
});

step('skips one occurrence and changes another, undoes the skip, and pauses', async () => {
  const { button, see, dialog } = admin;
  const { next } = await recurringPost();
  const [times, changes] = ['Next times', 'Changes'].map((name) =>
    dialog.getByRole('list', { name }).getByRole('listitem'),
  );
  await pick('Skip or change times', rowOf('The tides'));
  await button('Skip', times.nth(1)).click();
  await see('Skipped', changes);
  await button('Change', times.nth(1)).click();
  await dialog.getByLabel('New time').fill('10:20');
  await dialog.getByLabel('New text').fill('A spring tide');
  await button('Save', dialog).click();
  await see('With its own text', changes);
  await see('at 10:20 AM', times.nth(1));
  await expectAccessible('[role=dialog]');
  expect((await recurringPost()).next[1]).toMatchObject({
    key: next[2].key,
    text: 'A spring tide',
  });

  await button('Change a later post', dialog).click();
  const [year, month, day] = next[2].key.split(/[-T]/);
  await dialog.getByRole('combobox', { name: 'Day of the post' }).fill(`${month}/${day}/${year}`);
  await admin.page.keyboard.press('Enter');
  await dialog.getByLabel('New time').fill('11:40');
  await button('Save', dialog).click();
  await see(/^At 11:40\sAM · With its own text$/, changes);

  await button('Undo', changes.first()).click();
  await dialog.getByText('Skipped').waitFor({ state: 'detached' });
  expect((await recurringPost()).next[1]).toEqual(next[1]);
  await button('Close', dialog).click();

  await pick('Pause', rowOf('The tides'));
  await see('Paused', rowOf('The tides'));
  await expectAccessible();
});
