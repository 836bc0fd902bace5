// A held entry, held posts and a recurring post. The tests build on each other.

import { picture } from '../../integration/pictures';
import { gate, mayOnArticles, useSandbox, withMapping } from '../../integration/site';
import { startFileServer } from '../../sandbox/file-server';
import { waitFor } from '../../sandbox/wait-for';
import { inSequence, openPanel, withPanel } from '../panel';

const sandbox = useSandbox();
const step = inSequence();
const timezoneId = 'America/New_York';
let site, web, admin, entry;

const rowOf = (name) => admin.page.getByRole('row', { name });
const holdSection = () => admin.sidePanel.getByRole('group', { name: 'Hold' });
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
  const permissions = ['read', 'update', 'publish'].map((verb) => mayOnArticles(verb));
  const user = await site.addAdmin('editor', permissions);
  admin = await openPanel(site, { user, timezoneId });
});
afterEach(() => expect(admin.errors).toEqual([]));
afterAll(async () => {
  await admin?.close();
  web?.stop();
});

step(
  'lets an editor with no permission of the plugin hold an entry until a time, and release it',
  async () => {
    const { button, see, dialog, sidePanel } = admin;
    entry = await site.draft();
    await admin.edit(entry);
    await button('Hold back', sidePanel).click();
    await dialog.getByRole('textbox', { name: 'When' }).fill('2035-07-02 09:00');
    await dialog.getByRole('combobox', { name: 'Time zone' }).fill('');
    await admin.page.keyboard.type('lond');
    await admin.page.getByRole('option', { name: 'Europe/London' }).click();
    await see('Monday, July 2, 2035 at 9:00 AM', dialog);
    await expectAccessible('[role=dialog]');
    await button('Hold', dialog).click();
    await see(/^Until Jul 2, 2035.* 4:00\sAM/, sidePanel);

    await button('Publish').click();
    await see(/^Held$/, sidePanel);
    expect(await site.recordsOf(entry)).toEqual([]);

    await pick('Release now', holdSection());
    await button('Release now', dialog).click();
    await see(/^On the network$/, sidePanel);
    await site.recordOf(entry);
  },
);

step('says that a public version stays, and that a reschedule came too late', async () => {
  const { button, see, dialog, sidePanel } = admin;
  await button('Hold back', sidePanel).click();
  await see('stays public. Only later changes wait.', dialog);
  await dialog.getByRole('radio', { name: 'By hand' }).click();
  await button('Hold', dialog).click();
  await see('stays public. Only later changes wait.', holdSection());

  await pick('Reschedule', holdSection());
  await dialog.getByRole('radio', { name: 'At a time' }).click();
  await dialog.getByRole('textbox', { name: 'When' }).fill('tomorrow at 9am');
  const schedule = site.app.service('schedule');
  const waiting = async () => (await schedule.list({ status: ['draft', 'scheduled'] })).results;
  await schedule.release({ id: (await waiting())[0].id });
  await button('Save', dialog).click();
  await see('so it was not rescheduled', dialog);
  await admin.edit(entry);
  await see(/^On the network$/, sidePanel);
  expect(await waiting()).toEqual([]);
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

step('makes one post of a form that is saved again after a lost answer', async () => {
  const { page, button, see, dialog } = admin;
  const text = dialog.getByRole('textbox', { name: 'Text' });
  await button('New post').click();
  await text.fill('Lost at se');
  await dialog.getByRole('textbox', { name: 'When' }).fill('tomorrow at 9am');
  await page.route(
    ({ pathname, search }) => pathname.endsWith('/schedule/writes') && !search,
    (route) => route.fetch().then(() => route.abort()),
    { times: 1 },
  );
  await button('Save', dialog).click();
  await dialog.getByRole('alert').waitFor();
  await text.fill('Lost at sea');
  await button('Save', dialog).click();
  await closed();
  await see('Scheduled', rowOf('Lost at sea'));
  await see(/9:00\sAM E[SD]T$/, rowOf('Lost at sea'));
  const { results } = await site.ask('GET /schedule/writes?status=scheduled');
  expect(results).toMatchObject([{ text: 'Lost at sea' }]);
});

step('warns of a time that has come, and asks before it posts', async () => {
  const { page, button, see, dialog } = admin;
  const question = page.getByRole('alertdialog', { name: 'Post now' });
  const when = dialog.getByRole('textbox', { name: 'When' });
  const ago = new Date(Date.now() - 180_000).toLocaleString('sv-SE', { timeZone: timezoneId });
  await button('New post').click();
  await dialog.getByRole('textbox', { name: 'Text' }).fill('Just now');
  await when.fill(ago.slice(0, 16));
  await see('posted on Bluesky at once', dialog);
  await button('Save', dialog).click();
  await question.waitFor();
  await page.keyboard.press('Enter');
  await see('Nothing was saved', dialog);
  expect((await site.ask('GET /schedule/writes?kind=post')).pagination.total).toBe(2);

  await button('Save', dialog).click();
  await button('Post now', question).click();
  await closed();
  await waitFor(async () => (await postTexts()).includes('Just now'));
});

step('leaves a new form open when the answer to a closed one comes late', async () => {
  const { page, button, see, dialog } = admin;
  const text = dialog.getByRole('textbox', { name: 'Text' });
  const slow = gate();
  await page.route(
    ({ pathname, search }) => pathname.endsWith('/schedule/writes') && !search,
    (route) => slow.fault(route, () => route.continue()),
    { times: 1 },
  );
  await button('New post').click();
  await text.fill('Slow boat');
  await dialog.getByRole('radio', { name: 'By hand' }).click();
  await button('Save', dialog).click();
  await slow.reached;
  await page.keyboard.press('Escape');
  await button('Close', page.getByRole('alertdialog', { name: 'Close this?' })).click();
  await button('New post').click();
  await text.fill('Second thoughts');

  slow.release();
  await page.getByText('Slow boat').first().waitFor({ state: 'attached' });
  expect(await text.inputValue()).toBe('Second thoughts');
  await dialog.getByRole('radio', { name: 'By hand' }).click();
  await button('Save', dialog).click();
  await see('Draft', rowOf('Second thoughts'));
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
    Array(5).fill(expect.stringMatching(/^(Monday|Friday), .* 9:00\sAM/)),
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
  await dialog.getByRole('textbox', { name: 'Day of the post' }).fill(`${month}/${day}/${year}`);
  await dialog.getByLabel('New time').fill('11:40');
  await button('Save', dialog).click();
  await see(/^At 11:40\sAM \(America\/New_York\) · With its own text$/, changes);

  await button('Undo', changes.first()).click();
  await dialog.getByText('Skipped').waitFor({ state: 'detached' });
  expect((await recurringPost()).next[1]).toEqual(next[1]);
  await button('Close', dialog).click();

  await pick('Pause', rowOf('The tides'));
  await see('Paused', rowOf('The tides'));
  await expectAccessible();
});

step("skips one occurrence on a double click, and keeps another admin's skip", async () => {
  const { button, dialog } = admin;
  const { id, next, exceptions } = await recurringPost();
  const times = dialog.getByRole('list', { name: 'Next times' }).getByRole('listitem');
  await pick('Skip or change times', rowOf('The tides'));
  const theirs = { on: next[4].key, skip: true };
  await site.ask(`PUT /schedule/recurring/${id}/exception`, { exception: theirs });

  await button('Skip', times.first()).dblclick({ delay: 120 });
  await button('Skip', times.first()).click({ trial: true });
  expect(await recurringPost()).toMatchObject({
    status: 'paused',
    exceptions: [{ on: next[0].key, skip: true }, ...exceptions, theirs],
  });
  await button('Close', dialog).click();
});

step("shows another admin's change to an occurrence once that has got in the way", async () => {
  const { button, see, dialog } = admin;
  const { id, next } = await recurringPost();
  const { key: on } = next[0];
  const times = dialog.getByRole('list', { name: 'Next times' }).getByRole('listitem');
  await pick('Skip or change times', rowOf('The tides'));
  await site.ask(`PUT /schedule/recurring/${id}/exception`, { exception: { on, text: 'Theirs' } });

  await button('Skip', times.first()).click();
  await see('Theirs', times.first());
  await button('Skip', times.first()).click();
  await dialog.getByText('Theirs').waitFor({ state: 'detached' });
  expect((await recurringPost()).exceptions).toContainEqual({ on, skip: true });
  await button('Close', dialog).click();
});

step('asks before it resumes a rule whose next post is about to be due', async () => {
  const { button, see, dialog } = admin;
  const schedule = site.app.service('schedule');
  const start = new Date(Date.now() + 240_000).toISOString().slice(0, 16);
  const rule = { rrule: 'FREQ=DAILY', start, timezone: 'UTC', text: 'Soon' };
  await schedule.pauseRecurring({ id: (await schedule.createRecurring(rule)).id });
  await see('Paused', rowOf('Soon'));
  await pick('Resume', rowOf('Soon'));
  await see('within minutes, or at once', dialog);
  await button('Resume', dialog).click();
  await see('Active', rowOf('Soon'));
});

step('keeps its buttons on the screen of a phone', async () => {
  const { page, button, go } = admin;
  for (const width of [390, 1280]) {
    await page.setViewportSize({ width, height: 844 });
    for (const [path, name] of [
      ['schedule', 'Lost at sea'],
      ['schedule/recurring', 'The tides'],
    ]) {
      await go(path);
      for (const each of [button('New post'), button(/^Options/, rowOf(name))]) {
        const box = await each.boundingBox();
        expect(box.x + box.width).toBeLessThanOrEqual(width);
      }
    }
  }
});

step('asks for an image’s alt text, and keeps the image through an edit of the text', async () => {
  const { button, see, dialog } = admin;
  const { url } = await site.app.upload('pier.jpg', await picture('teal'));
  web = await startFileServer();
  web.files.set('/pier.jpg', await picture('teal'));
  await admin.go('schedule');
  await button('New post').click();
  await dialog.getByRole('textbox', { name: 'Text' }).fill('A pier');
  await dialog.getByRole('radio', { name: 'Images' }).click();
  await dialog.getByRole('textbox', { name: 'Image 1', exact: true }).fill(url);
  await dialog.getByRole('radio', { name: 'By hand' }).click();
  await expectAccessible('[role=dialog]');
  await button('Save', dialog).click();
  await see('Your role may not use the media library', dialog);
  await dialog.getByRole('textbox', { name: 'Image 1', exact: true }).fill(`${web.url}/pier.jpg`);
  await button('Save', dialog).click();
  await see('Image 1 has no alt text', dialog);
  await dialog.getByLabel('Alt text of image 1').fill('The pier at dawn');
  await button('Save', dialog).click();
  await closed();

  await pick('Edit', rowOf('A pier'));
  await dialog.getByRole('textbox', { name: 'Text' }).fill('The pier');
  await button('Save', dialog).click();
  await see('1 image', rowOf('The pier'));
});
