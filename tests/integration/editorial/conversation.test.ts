// Notes, the history, the differences between versions, and the e-mails about them.

import { startFileServer } from '../../sandbox/file-server';
import { startMailServer } from '../../sandbox/mail-server';
import { picture } from '../pictures';
import { SHORT_WAITS, tides, useSandbox, waitFor } from '../site';
import { createEditor, useGuests } from './guests';
import { pageAddressOf, visitPage } from './writer-page';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
const DESK = ['desk@example.com', 'night@example.com'];
let site, desk, mail, web;

beforeAll(async () => {
  [mail, web] = await Promise.all([startMailServer(), startFileServer()]);
  const editorial = { submissionPage: true, notify: ` ${DESK.join(' , ')}` };
  site = await (
    await sandbox.newSite()
  ).start({
    config: { publications: [{ ...tides, editorial }] },
    intervals: { ...SHORT_WAITS, emailQuietMs: 1_000 },
    smtpPort: mail.port,
  });
  desk = createEditor(site);
});
afterAll(() => [mail, web].forEach((server) => server.stop()));

/** Resolves to the e-mails that have come since the last call, once none is queued. */
async function takeMail() {
  const count = (strapi) => strapi.db.query('plugin::strapi-plugin-atproto.notice').count();
  await waitFor(async () => (await site.app.run(count)) === 0);
  return mail.inbox.splice(0);
}

async function submit(fields) {
  const guest = await desk.invite(await guests.create());
  const article = await guest.submit({ markdown: 'Mud.', ...fields });
  await desk.refresh();
  return { guest, article };
}

async function revise(article, changes) {
  const next = await article.edit(changes);
  await desk.refresh();
  return next;
}

it('tells the editors of a burst in one e-mail, and of a revision and a withdrawal, even after an outage', async () => {
  const guest = await desk.invite(await guests.create());
  const articles = [];
  for (const title of ['<a href=x>Knot</a>', 'Dunlin\r\nBcc: x@example.com', 'Curlew'])
    articles.push(await guest.submit({ title }));
  await desk.refresh();
  const [burst, ...others] = await takeMail();
  expect([burst.to, others]).toEqual([DESK, []]);
  expect(burst.text.match(/has submitted/g)).toHaveLength(3);
  expect(burst.html).toContain('“&lt;a href=x&gt;Knot&lt;/a&gt;”');
  expect(burst.text).toContain('/admin/plugins/strapi-plugin-atproto/inbox');

  mail.isDown = true;
  await articles[0].edit({ title: 'Red knot' });
  await articles[2].delete();
  await desk.refresh();
  await waitFor(() => site.app.output.includes('could not be e-mailed'));
  mail.isDown = false;
  expect(await takeMail()).toMatchObject([
    { text: expect.stringMatching(/has revised “Red knot”[^]*has withdrawn “Curlew”/) },
  ]);
});

it('tells a writer of decisions only at an address that they have confirmed, and until they remove it', async () => {
  const { guest, article } = await submit({ title: 'Samphire' });
  const page = visitPage(pageAddressOf(site));
  await page.signIn(guest);
  const takeOwn = async () => (await takeMail()).filter(({ to }) => to[0] !== DESK[0]);
  await expect(page.ask('set-email', { address: 'a@example.com, b@example.com' })).rejects.toThrow(
    'not an e-mail',
  );

  await expect(page.ask('set-email', { address: 'unknown@example.com' })).rejects.toThrow(
    'could not send',
  );
  await waitFor(() => site.app.output.includes('No mailbox <…@example.com>'));
  expect(site.app.output).not.toContain('unknown@');

  await page.ask('set-email', { address: ' Ana <ana@example.com> ' });
  await desk.requestChanges(article, 'Too early to tell.');
  const [confirmation, ...others] = await takeOwn();
  expect([confirmation.to, others]).toEqual([['ana@example.com'], []]);

  const anywhere = visitPage(pageAddressOf(site));
  await expect(anywhere.ask('confirm-email', { token: 'other' })).rejects.toThrow('expired');
  await anywhere.ask('confirm-email', { token: /#confirm=(\S+)/.exec(confirmation.text)[1] });
  await desk.reject(article, 'Not for us.');
  expect(await takeOwn()).toMatchObject([
    { text: expect.stringMatching(/not accepted “Samphire”[^]*Not for us\./) },
  ]);
  expect(JSON.stringify(await site.ask('GET /contributors'))).not.toContain('ana@');

  await page.ask('set-email', { address: '' });
  await desk.accept(article);
  expect([await takeOwn(), (await page.ask('writer')).email]).toEqual([[], null]);
});

it('keeps who did what to which version, and shows a note to the writer and nowhere in public', async () => {
  const { guest, article } = await submit();
  const editor = await site.addAdmin('marina', ['review']);
  const { waiting } = await site.ask('GET /inbox/waiting');
  const request = {
    publication: 'tides',
    uri: article.uri,
    cid: article.cid,
    note: ' Whelks,\r\n<b>please</b> ',
  };
  const note = 'Whelks,\n<b>please</b>';
  const click = () => site.ask('POST /submissions/requestChanges', request, editor);
  await click();
  await click();
  expect(await desk.find(article)).toMatchObject({
    status: 'pending',
    latest: { decision: 'changes-requested', note },
  });
  expect(await site.ask('GET /inbox/waiting')).toEqual({ waiting: waiting - 1 });
  await expect(desk.requestChanges(article, 'x'.repeat(5_001))).rejects.toThrow('at most 5000');

  const page = visitPage(pageAddressOf(site));
  await page.signIn(guest);
  const [own] = (await page.ask('writer')).submissions;
  expect([own.latest.note, own.history.at(-1).by]).toEqual([note, undefined]);

  const second = await revise(article, { markdown: 'Snails.' });
  expect((await desk.find(article)).latest).toEqual({
    cid: second.cid,
    decision: null,
    note: null,
  });
  await expect(desk.requestChanges(article, 'Late.')).rejects.toThrow('has changed');
  await desk.accept(second, { note: 'Whelks at last.' });
  const published = JSON.stringify([await desk.served(second), await desk.acceptancesOf(second)]);
  expect([published.includes('Snails'), published.includes('Whelks')]).toEqual([true, false]);
  await desk.revoke(second, 'Sorry.');
  await second.delete();
  await desk.refresh();

  const at = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(await desk.history(article)).toEqual([
    { action: 'submitted', cid: article.cid, at, by: guest.did, note: null },
    {
      action: 'changes-requested',
      cid: article.cid,
      at,
      by: expect.stringContaining('marina'),
      note,
    },
    { action: 'submitted', cid: second.cid, at, by: guest.did, note: null },
    { action: 'accepted', cid: second.cid, at, by: null, note: 'Whelks at last.' },
    { action: 'revoked', cid: second.cid, at, by: null, note: 'Sorry.' },
    { action: 'withdrawn', cid: second.cid, at, by: guest.did, note: null },
  ]);
});

it('calls out a swapped link, another image at the same address and changed details, against both earlier versions', async () => {
  web.files.set('/map.jpg', await picture('red'));
  const body = (host, word) =>
    `See [the tables](https://${host}.example.com/).\n\n![Map](${web.url}/map.jpg)\n\nIt ${word}.`;
  const { article } = await submit({ markdown: body('tables', 'turns'), tags: ['sea'] });
  await desk.accept(article);
  const second = await revise(article, { markdown: body('tables', 'waits') });
  await desk.review(second);
  await desk.requestChanges(second, 'Again.');
  web.files.set('/map.jpg', await picture('blue'));
  await revise(second, { markdown: body('casino', 'waits'), tags: ['luck'] });

  const { comparisons } = await desk.review(article);
  const image = { alt: 'Map', url: expect.stringMatching(/^data:image/) };
  const common = {
    links: [
      {
        before: { url: 'https://tables.example.com/' },
        after: { text: 'the tables', url: 'https://casino.example.com/' },
      },
    ],
    images: [{ before: image, after: image }],
    fields: [{ name: 'tags', before: 'sea', after: 'luck' }],
  };
  expect(comparisons).toMatchObject([
    { against: 'reviewed', ...common },
    { against: 'accepted', ...common },
  ]);
  const changedWords = comparisons.map(({ text }) =>
    text.flatMap((part) => (part.kind === 'same' ? [] : part.text)),
  );
  expect(changedWords).toEqual([[], ['turns', 'waits']]);
});

it('gives an article from before there was a history the events that its row shows', async () => {
  const { article } = await submit();
  await desk.accept(article);
  await site.app.run((strapi) => strapi.db.connection('atproto_submission_events').delete());
  const listActions = async () => (await desk.history(article)).map(({ action }) => action);
  expect(await listActions()).toEqual(['submitted', 'accepted']);
  await desk.revoke(article);
  expect(await listActions()).toEqual(['submitted', 'accepted', 'revoked']);
});
