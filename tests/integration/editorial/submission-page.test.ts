import { Visitor } from '../../sandbox/consent';
import { colourOf, picture } from '../pictures';
import { ARTICLE, articleMapping, DOCUMENT, tides, useSandbox } from '../site';
import { createEditor, useGuests } from './guests';
import { dataUrl, pageAddressOf, visitPage } from './writer-page';

const sandbox = useSandbox();
const guests = useGuests(sandbox);

const publication = {
  ...tides,
  name: 'Tide <b>Tables</b> $& {{url}}',
  editorial: { submissionPage: true, importInto: ARTICLE },
  mappings: [{ ...articleMapping, fields: { title: 'title', path: 'slug', content: 'body' } }],
};
const closed = { key: 'closed', name: 'Closed', url: 'https://closed.example.com' };
const other = {
  ...closed,
  key: 'other',
  url: 'https://other.example.com',
  editorial: { submissionPage: true },
};

let site, desk, address;
beforeAll(async () => {
  site = await (
    await sandbox.newSite()
  ).start({ config: { publications: [publication, closed, other] } });
  desk = createEditor(site);
  address = pageAddressOf(site);
});

const visit = () => visitPage(address);

async function signedIn() {
  const guest = await desk.invite(await guests.create());
  const page = visit();
  await page.signIn(guest);
  return { guest, ...page };
}

async function inInbox({ uri }) {
  const { results } = await site.app.editorial.listSubmissions({
    publication: 'tides',
    pageSize: 100,
  });
  return results.find((item) => item.uri === uri);
}

it('serves a page under a strict policy, with the name as text, only where it is turned on', async () => {
  const { body, headers } = await new Visitor().request(address);
  expect(body).toContain('<title>Write for Tide &lt;b&gt;Tables&lt;/b&gt; $&amp; {{url}}</title>');
  expect(headers['content-security-policy']).toMatch(
    /^default-src 'none'; script-src 'sha256-[^ ]+'; /,
  );
  for (const key of ['closed', 'none']) {
    expect((await site.app.request(`/api/atproto/submit/${key}`)).status).toBe(404);
  }
  const { publications } = await site.ask('GET /settings');
  expect(publications.map(({ submissionUrl }) => submissionUrl).slice(0, 2)).toEqual([
    address,
    null,
  ]);
});

it('tells someone who is not a contributor so before asking for consent', async () => {
  const stranger = await guests.create();
  await expect(visit().signIn(stranger)).rejects.toThrow(
    `403: ${stranger.handle} is not a contributor`,
  );
  await expect(visit().ask('sign-in', { handle: 'nobody.test' })).rejects.toThrow(
    'No account has the handle',
  );
});

it('signs nobody in who denies', async () => {
  const page = visit();
  const { headers } = await page.signIn(await desk.invite(await guests.create()), 'reject');
  expect(headers.location).toBe(`${address}?oauth=denied`);
  expect((await page.call('writer')).status).toBe(401);
});

it('signs nobody in who does not allow documents, and tells one who allows no images', async () => {
  const guest = await desk.invite(await guests.create());
  const page = visit();
  const outcomeOf = async (scope) =>
    (await page.signIn(guest, 'consent', ['atproto', scope])).headers.location;

  expect(await outcomeOf('blob:image/*')).toBe(`${address}?oauth=no-documents`);
  expect((await page.call('writer')).status).toBe(401);
  expect(await guests.network.grantsOf(guest)).toEqual([]);
  expect(await outcomeOf(`repo:${DOCUMENT}`)).toBe(`${address}?oauth=no-images`);
  expect((await page.call('writer')).status).toBe(200);
});

it('says what to set, and sends nobody to 127.0.0.1, when it is deployed without server.url', async () => {
  const advice = 'Set `url` in config/server to https://cms.example.com,';
  const shown = await new Visitor().request(address, { headers: { host: 'cms.example.com' } });
  expect(shown).toMatchObject({ status: 503, body: expect.stringContaining(advice) });
  const headers = { origin: 'https://cms.example.com' };
  const { body } = await visit().call('sign-in', { handle: 'nobody.test' }, { headers });
  expect(body.error.message).toContain(advice);
});

it('writes to the guest’s repo and the inbox at once, then revises and withdraws', async () => {
  const { guest, ask, submit } = await signedIn();
  const form = {
    title: ' Neap tide ',
    description: 'Small.',
    tags: '#Sea, moon，sea',
    markdown: `Half **moon**.\r\n\r\n![Flats](${await dataUrl('blue')})`,
    cover: await dataUrl('red'),
  };
  const preview = await ask('preview', { form });
  expect(preview).toMatchObject({
    url: `${tides.url}/articles/neap-tide`,
    cover: expect.stringMatching(/^data:/),
  });
  expect(preview.html).toMatch(/<strong>moon<\/strong>[^]*<img src="data:image\/webp/);
  expect(await guest.documents()).toEqual([]);

  await submit(form);
  // As after a reply that was lost.
  expect(await submit(form)).toMatchObject({ isChanged: false });
  const [first, ...others] = await guest.documents();
  expect(others).toEqual([]);
  expect(first.value).toMatchObject({
    title: 'Neap tide',
    path: '/articles/neap-tide',
    tags: ['Sea', 'moon'],
  });
  expect(await inInbox(first)).toMatchObject({ status: 'pending', cid: first.cid });
  await expect(submit({ ...form, markdown: 'Another.' })).rejects.toThrow(
    'another of your submissions has the path',
  );

  await desk.accept(first);
  const { form: opened } = await ask('open', { rkey: first.rkey });
  expect(await submit(opened, first.rkey)).toMatchObject({ isChanged: false });
  await submit({ ...opened, title: 'Neaps', path: '/articles/neaps' }, first.rkey);
  await expect(submit({ ...opened, title: 'Stale' }, first.rkey)).rejects.toThrow(
    'revised elsewhere',
  );
  const [second] = await guest.documents();
  const { coverImage, content } = first.value;
  expect(second).toMatchObject({ uri: first.uri, value: { title: 'Neaps', coverImage, content } });
  expect((await ask('writer')).submissions).toMatchObject([
    { status: 'changed', url: `${tides.url}/articles/neap-tide` },
  ]);

  await ask('withdraw', { rkey: first.rkey });
  expect(await guest.documents()).toEqual([]);
  expect(await inInbox(first)).toMatchObject({ status: 'orphaned', isLive: false });
  expect((await ask('writer')).submissions).toEqual([]);

  // From a tab that was still revising it.
  await submit({ title: 'Again', markdown: 'Text' }, first.rkey);
  expect(await guest.documents()).toMatchObject([{ value: { title: 'Again' } }]);
});

it('shows a rejected revision beside the accepted version, and says so when it is sent again', async () => {
  const { guest, ask, submit } = await signedIn();
  const { rkey } = await submit({ title: 'Ebb', markdown: 'Out.' });
  await desk.accept((await guest.documents())[0]);
  const { form } = await ask('open', { rkey });
  const revision = { ...form, title: 'Flood' };
  expect(await submit(revision, rkey)).toMatchObject({ isChanged: true, decision: null });

  await desk.reject((await guest.documents())[0]);
  expect((await ask('writer')).submissions).toMatchObject([
    { title: 'Flood', latest: { decision: 'rejected' }, liveTitle: 'Ebb', reason: null },
  ]);
  for (const key of [rkey, undefined]) {
    expect(await submit(revision, key)).toMatchObject({ isChanged: false, decision: 'rejected' });
  }
});

it('tells a writer that a path is taken, before anything is public and afterwards', async () => {
  const { guest, ask, submit } = await signedIn();
  await site.publish({ slug: 'low-water' });
  const form = { title: 'Low water', markdown: 'Text' };
  const taken = 'path /articles/low-water is taken by another article';
  expect((await ask('preview', { form })).notes).toEqual([expect.stringContaining(taken)]);
  await expect(submit(form)).rejects.toThrow(taken);
  // Its entry would be at the same path.
  await expect(submit({ ...form, path: '/notes/low-water' })).rejects.toThrow(taken);
  expect(await guest.documents()).toEqual([]);

  const own = { ...form, path: 'lowest-water' };
  const { rkey } = await submit(own);
  await desk.accept((await guest.documents())[0]);
  expect((await ask('preview', { form: own, rkey })).notes).toEqual([]);

  await submit({ ...form, path: 'high-water' });
  await site.publish({ slug: 'high-water' });
  expect((await ask('writer')).submissions).toMatchObject([
    { reason: expect.stringContaining('/articles/high-water is taken') },
    { reason: null },
  ]);
});

it('makes one record of an article that is sent twice, or whose answer is lost', async () => {
  const { guest, submit } = await signedIn();
  const { proxy } = guests.network;
  const form = (title) => ({ title, markdown: 'Text' });
  await Promise.all([submit(form('Twice')), submit(form('Twice'))]);

  const loseAnswer = (_, forward) => forward().then(() => 'drop');
  proxy.inject('applyWrites', loseAnswer, { times: 1 });
  expect(await submit(form('Lost'))).toMatchObject({ isChanged: true });

  proxy.inject('applyWrites', loseAnswer);
  proxy.inject('getRecord', () => 503);
  await expect(submit(form('Unknown'))).rejects.toThrow('It is not known whether the article was');
  proxy.heal();
  expect(await submit(form('Unknown'))).toMatchObject({ isChanged: false, decision: null });
  const titles = (await guest.documents()).map(({ value }) => value.title);
  expect(titles.sort()).toEqual(['Lost', 'Twice', 'Unknown']);
});

it.each([503, 429])('names the status %i of a PDS that begins no sign-in', async (status) => {
  const guest = await desk.invite(await guests.create());
  guests.network.proxy.inject('*', () => status);
  await expect(visit().ask('sign-in', { handle: guest.did })).rejects.toThrow(
    new RegExp(`could not be signed in, because its server .*${status}`),
  );
});

it('submits a copy of a document from elsewhere, and never changes the original', async () => {
  const { guest, ask, submit } = await signedIn();
  const image = await guest.upload(await picture('green'));
  const blocks = [
    { block: { $type: 'pub.leaflet.blocks.text', plaintext: 'Count them.' } },
    { block: { $type: 'pub.leaflet.blocks.image', image, alt: 'Birds' } },
  ];
  const site = 'https://own.example.com';
  const pages = [{ $type: 'pub.leaflet.pages.linearDocument', blocks }];
  const original = await guest.submit({
    site,
    title: 'Waders',
    content: { $type: 'pub.leaflet.content', pages },
  });
  const linking = await guest.submit({ site, title: 'Links', markdown: '*  [More](/more)' });
  expect((await ask('documents')).documents.map(({ title }) => title)).toEqual(['Links', 'Waders']);
  expect((await ask('open', linking)).form.markdown).toBe(`*  [More](${site}/more)`);

  const { form } = await ask('open', original);
  await submit(form, original.rkey);
  await expect(ask('withdraw', original)).rejects.toThrow('403: That document is not a submission');

  const [kept, , copy] = await guest.documents();
  expect(kept.cid).toBe(original.cid);
  expect(copy.value.content.images).toMatchObject([{ ref: { $link: String(image.ref) } }]);
  expect(await inInbox(copy)).toMatchObject({ title: 'Waders' });
});

describe('a writer who has signed in', () => {
  let page;
  beforeAll(async () => {
    page = await signedIn();
  });

  it('has granted documents and images only, and has no access to Strapi or another page', async () => {
    expect(JSON.stringify(await guests.network.grantsOf(page.guest))).toContain(
      `"atproto repo:${DOCUMENT} blob:image/*"`,
    );
    const { headers } = await page.signIn(page.guest);
    expect(await guests.network.grantsOf(page.guest)).toHaveLength(1);
    expect(headers['set-cookie'].at(-1)).toMatch(
      /Path=\/api\/atproto\/submit\/tides; Max-Age=7200; HttpOnly; SameSite=Lax/,
    );
    expect((await page.call('writer', {}, { at: address.replace(/tides$/, 'other') })).status).toBe(
      401,
    );
    const token = /=([^;]+)/.exec(headers['set-cookie'].at(-1))[1];
    expect((await site.app.request('/atproto/status', { token })).status).toBe(401);
  });

  it.each([
    { origin: 'https://elsewhere.example.com' },
    { origin: '' },
    { 'content-type': 'text/plain' },
  ])('is not acted for by a request with %j', async (headers) => {
    expect((await page.call('writer', {}, { headers })).status).toBe(403);
    expect(
      (await page.call('submit', { form: { markdown: '# A\n\nB' } }, { headers })).status,
    ).toBe(403);
  });

  it('gets fields from pasted front matter, which is not published, and no script in a preview', async () => {
    const markdown =
      '\uFEFF---\r\ntitle: Pasted\r\ntags: [a]\r\nnotes: secret\r\n---\r\nHi <img src=x:y onerror=alert(1)>';
    await expect(page.ask('preview', { form: { markdown } })).rejects.toThrow('not on the web');
    const form = {
      tags: 'b',
      markdown: markdown.replace(/<img.*/, '<a href="javascript:x" onclick="y">z</a>'),
    };
    expect(await page.ask('preview', { form })).toMatchObject({
      title: 'Pasted',
      tags: ['b'],
      html: '<p>Hi z</p>',
    });
    await page.submit(form);
    expect(JSON.stringify(await page.guest.documents())).not.toContain('secret');
  });

  it.each([
    ['it has no title', { markdown: 'Text' }],
    ['it has no text', { title: 'A' }],
    ['its text is over 100 KB', { title: 'A', markdown: '"'.repeat(50_001) }],
    ['more than 50 tags', { title: 'A', markdown: 'B', tags: [...Array(51).keys()].join() }],
    ['is not on the web', { title: 'A', markdown: '![](photos/flats.jpg)' }],
    ['is not an image', { title: 'A', markdown: 'B', cover: 'data:image/png;base64,AAAA' }],
    [
      '413: A request may be up to 5 MB',
      { title: 'A', markdown: 'B', cover: 'x'.repeat(5_000_000) },
    ],
  ])('is told that %s', (message, form) => expect(page.submit(form)).rejects.toThrow(message));

  it('can submit the longest text that is allowed', async () => {
    const markdown = 'Ebb and flow. '.repeat(7_140).trim();
    await page.submit({ title: 'Long', markdown });
    expect((await page.guest.documents()).at(-1).value.content.text.markdown).toBe(markdown);
  });

  it('is told of an outage, and can try again', async () => {
    const form = { title: 'Later', markdown: 'Text' };
    guests.network.proxy.inject('applyWrites', () => 503, { times: 1 });
    await expect(page.submit(form)).rejects.toThrow(/^400: The article was not submitted: .* 503/);
    expect(await page.submit(form)).toMatchObject({ isChanged: true });
  });

  it('is told until when their PDS is limiting requests', async () => {
    const headers = { 'retry-after': '600' };
    guests.network.proxy.inject('applyWrites', () => ({ status: 429, headers }));
    await expect(page.submit({ title: 'Limited', markdown: 'Text' })).rejects.toThrow(
      /It is limiting requests until \d{4}-\d\d-\d\d \d\d:\d\d UTC\.$/,
    );
  });

  it('is told when their invitation ended, with the time zone', async () => {
    await desk.endInvitation(page.guest);
    expect((await page.ask('writer')).refusal).toMatch(/ended on [\d-]+ \d\d:\d\d UTC\./);
  });

  it('can only withdraw once they are no longer a contributor', async () => {
    await desk.remove(page.guest);
    await page.signIn(page.guest);
    await expect(page.submit({ title: 'A', markdown: 'B' })).rejects.toThrow(
      'is not a contributor',
    );
    const { refusal, submissions } = await page.ask('writer');
    expect(refusal).toContain('is not a contributor');
    await page.ask('withdraw', submissions[0]);
    expect(await page.guest.documents()).toHaveLength(submissions.length - 1);
  });

  it('is held to 30 changes an hour', async () => {
    const { call } = await signedIn();
    const statuses = [];
    for (let count = 0; count < 31; count += 1) statuses.push((await call('submit')).status);
    expect(statuses).toEqual([...Array(30).fill(400), 429]);
  });

  it('revokes the grant by signing out', async () => {
    await page.ask('sign-out');
    expect(await guests.network.grantsOf(page.guest)).toEqual([]);
    expect((await page.call('writer')).status).toBe(401);
  });
});

it('asks for a new sign-in when the grant was revoked or has run out', async () => {
  const { guest, call, submit, signIn } = await signedIn();
  await guests.network.revokeGrants(guest);
  await expect(submit({ title: 'A', markdown: 'B' })).rejects.toThrow(
    '401: Your sign-in has ended',
  );

  await signIn(guest);
  expect((await call('writer')).status).toBe(200);
  await site.app.run((strapi) =>
    strapi.db
      .connection('atproto_secrets')
      .whereNotNull('expires_at')
      .decrement('expires_at', 7_200_000),
  );
  expect((await call('writer')).status).toBe(401);
});

it('stores an added image in the writer’s repo on submitting, and gives the editors the note', async () => {
  const { guest, ask, submit } = await signedIn();
  const { address: image } = await ask('add-image', { image: await dataUrl('green') });
  await submit({ title: 'Eelgrass', markdown: `![A bed](${image})` }, undefined, ' First try. ');
  const [{ uri, cid, value }] = await guest.documents();
  expect(await colourOf(await guest.blob(value.content.images[0]))).toBe('green');
  expect(await desk.history({ uri })).toMatchObject([
    { action: 'submitted', cid, note: 'First try.' },
  ]);
  const countImages = (strapi) =>
    strapi.db.query('plugin::strapi-plugin-atproto.draft-image').count();
  expect(await site.app.run(countImages)).toBe(0);
});

it('keeps the formatting of pasted HTML, copies its images, and leaves out what it hides', async () => {
  const { ask } = await signedIn();
  const html = `<b style="font-weight:normal" id="docs-internal-guid-1"><h2>Mud</h2>
    <p><span style="font-weight:700">Soft</span><span style="display:none">secret</span> going.</p>
    <p><img src="${await dataUrl('red')}" alt="Boots"><img src="file:///C:/clip_image001.png"></p></b>`;
  const { markdown, notes } = await ask('convert-html', { html });
  expect(markdown).toMatch(/^## Mud\n\n\*\*Soft\*\* going\.\n\n!\[Boots\]\(blob:\w+\)$/);
  expect(notes).toEqual([expect.stringContaining('no copy of'), expect.stringContaining('hides')]);
  expect((await ask('preview', { form: { title: 'Mud flats', markdown } })).html).toContain(
    'alt="Boots"',
  );

  const fromWord = `<html xmlns:o="urn:schemas-microsoft-com:office:office"><style>p.MsoNormal{margin:0}</style>
    <body><!--StartFragment--><p class=MsoNormal><i>Take</i> these:<o:p></o:p></p>
    <p class=MsoListParagraph style='mso-list:l0 level1 lfo1'><![if !supportLists]><span
    style='mso-list:Ignore'>1.&nbsp;</span><![endif]>Boots<o:p></o:p></p><!--EndFragment--></body></html>`;
  expect(await ask('convert-html', { html: fromWord })).toEqual({
    markdown: expect.stringMatching(/^[*_]Take[*_] these:\n\n1\. Boots$/),
    notes: [],
  });
});
