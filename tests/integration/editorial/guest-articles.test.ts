import { verifyProofs } from '@atproto/repo';
import { verifyGuestArticle } from '../../../shared/client/editorial';
import { startFileServer } from '../../sandbox/file-server';
import { colourOf, picture } from '../pictures';
import { DOCUMENT, gate, tides, useSandbox, waitFor, xrpcError } from '../site';
import { ACCEPTANCE, CONTRIBUTOR, createEditor, useGuests } from './guests';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
const publication = 'tides';
let site, desk, guest;

beforeAll(async () => {
  site = await (await sandbox.newSite()).start();
  desk = createEditor(site);
  await site.settled();
  guest = await guests.create();
  await guest.setName('Harbour Notes');
  await desk.invite(guest);
});

async function accepted(fields, author = guest) {
  const article = await author.submit(fields);
  await desk.accept(article);
  return article;
}

/** The app's `server.url` has no port, since it listens on any. */
async function download(url) {
  const response = await fetch(site.app.url + new URL(url).pathname);
  return { response, bytes: Buffer.from(await response.arrayBuffer()) };
}

function rowsOf(name, where) {
  const find = (strapi, name, where) =>
    strapi.db.query(`plugin::strapi-plugin-atproto.${name}`).findMany({ where });
  return site.app.run(find, name, where);
}

describe('contributors', () => {
  const recordsOf = async ({ did }) => {
    await site.settled();
    return (await site.account.records(CONTRIBUTOR)).filter(({ value }) => value.subject === did);
  };

  it('keeps one record for a contributor, however they are named, through a change of role', async () => {
    const writer = await guests.create();
    const { editorial } = site.app;
    const actors = [
      ` @${writer.handle.toUpperCase()} `,
      writer.did,
      `https://bsky.app/profile/${writer.handle}/`,
    ];
    for (const actor of actors)
      await editorial.addContributor({ publication, actor, role: 'author' });
    const [first, ...others] = await recordsOf(writer);
    expect(others).toEqual([]);
    expect(first.value).toEqual({
      $type: CONTRIBUTOR,
      publication: (await site.account.publications())[0].uri,
      subject: writer.did,
      role: 'author',
      createdAt: expect.any(String),
    });

    await desk.invite(writer, { role: 'Columnist', expiresAt: '31 January 2099' });
    const value = { ...first.value, role: 'Columnist', expiresAt: '2099-01-31T23:59:59.999Z' };
    expect(await recordsOf(writer)).toMatchObject([{ uri: first.uri, value }]);

    await desk.remove(writer);
    expect(await recordsOf(writer)).toEqual([]);
  });

  it('changes only what is given for someone who is invited again, even twice at once', async () => {
    const expiresAt = '2099-01-31T23:59:59.999Z';
    const writer = await desk.invite(await guests.create(), { role: 'columnist', expiresAt });
    const invite = (terms) =>
      site.app.editorial.addContributor({ publication, actor: writer.handle, ...terms });
    expect(await invite({ role: ' ' })).toMatchObject({ role: 'columnist', expiresAt });

    await Promise.all([invite({ role: 'critic' }), invite({ expiresAt: '2098-01-31' })]);
    expect(await invite()).toMatchObject({ role: 'critic', expiresAt: '2098-01-31T23:59:59.999Z' });
    await desk.remove(writer);
    expect(await invite()).toMatchObject({ role: 'author', expiresAt: null });
    await desk.remove(writer);
  });

  it("keeps two editors' changes to a contributor, or tells the second", async () => {
    const writer = await desk.invite(await guests.create());
    const shown = { role: 'author', expiresAt: null };
    const edit = async (terms) =>
      (await site.api('POST /contributors', { publication, actor: writer.did, shown, ...terms }))
        .body;

    await edit({ role: 'critic' });
    // As after an answer that was lost.
    expect(await edit({ role: 'critic' })).toMatchObject({ role: 'critic' });
    expect((await edit({ role: 'poet' })).error.message).toMatch(/Another editor has changed/);
    expect(await edit({ expiresAt: '2099-01-31' })).toMatchObject({
      role: 'critic',
      expiresAt: '2099-01-31T23:59:59.999Z',
    });

    await desk.remove(writer);
    expect((await edit({ expiresAt: '2098-01-31' })).error.message).toMatch(/has removed/);
    expect(await recordsOf(writer)).toEqual([]);
  });

  it('accepts after the end date what arrived before it, whatever a record claims', async () => {
    const writer = await desk.invite(await guests.create());
    const [inTime, revised] = [await writer.submit(), await writer.submit()];
    await desk.refresh();
    await desk.endInvitation(writer);
    const backdated = { publishedAt: '2020-01-01T00:00:00Z', updatedAt: '2020-01-01T00:00:00Z' };
    const late = [await revised.edit(backdated), await writer.submit(backdated)];

    const ended = /their invitation ended on \d{4}-\d\d-\d\d \d\d:\d\d UTC, before this version/;
    for (const article of late) await expect(desk.accept(article)).rejects.toThrow(ended);
    expect((await desk.review(revised)).obstacles).toEqual([expect.stringMatching(ended)]);
    expect((await desk.review(inTime)).obstacles).toEqual([]);
    expect(await desk.accept(inTime)).toMatchObject({ status: 'accepted', isLive: true });

    await desk.invite(writer, { expiresAt: '2099-01-31' });
    for (const article of late) expect(await desk.accept(article)).toMatchObject({ isLive: true });
    await desk.remove(writer);
  });

  it('says what is wrong with an invitation', async () => {
    const invite = (options) =>
      site.app.editorial.addContributor({ publication, actor: guest.did, ...options });
    await expect(invite({ actor: 'not a handle' })).rejects.toThrow(/not a handle, a DID/);
    await expect(invite({ actor: 'nobody.test' })).rejects.toThrow(/No account has the handle/);
    await expect(invite({ actor: `did:plc:${'a'.repeat(24)}` })).rejects.toThrow(
      /no PDS is registered/,
    );
    await expect(invite({ actor: site.account.did })).rejects.toThrow(/own account/);
    await expect(invite({ expiresAt: '2001-01-01' })).rejects.toThrow(/has passed/);
    await expect(invite({ expiresAt: '01/02/2099' })).rejects.toThrow(/not clearly one date/);
    await expect(invite({ publication: 'other' })).rejects.toMatchObject({ name: 'NotFoundError' });
  });

  it('shows a handle only while it resolves both ways, even with their PDS down', async () => {
    const writer = await desk.invite(await guests.create());
    const handle = async () =>
      (await site.app.editorial.listContributors()).find(({ did }) => did === writer.did).handle;
    expect(await handle()).toBe(writer.handle);
    sandbox.network.dns.records.set(`_atproto.${writer.handle}`, `did=${guest.did}`);
    guests.network.proxy.inject('getRepoStatus', () => 503);
    await desk.refresh();
    expect(await handle()).toBeNull();
    await desk.remove(writer);
  });

  it('takes nothing new from someone removed, but keeps and watches what was accepted', async () => {
    const writer = await desk.invite(await guests.create());
    const old = await accepted({}, writer);
    const waiting = await writer.submit();
    await desk.refresh();
    await desk.remove(writer);

    expect(await desk.find(await writer.submit())).toBeUndefined();
    await expect(desk.accept(waiting)).rejects.toThrow(/not a contributor/);
    expect(await desk.served(old)).toBeDefined();
    await old.delete();
    expect(await desk.find(old)).toMatchObject({ status: 'orphaned' });
  });
});

describe('submissions', () => {
  it('are found by AT-URI or URL, and not when they are for another site', async () => {
    const [{ uri }] = await site.account.publications();
    for (const name of [uri, 'HTTPS://Tides.example.com/']) {
      expect(await desk.find(await guest.submit({ site: name }))).toMatchObject({
        status: 'pending',
      });
    }
    expect(
      await desk.find(await guest.submit({ site: 'https://tides.example.com.evil.test' })),
    ).toBeUndefined();
  });

  it('are not listed again while the repo has not moved', async () => {
    await desk.refresh();
    const { proxy } = guests.network;
    const before = proxy.callsTo('listRecords').length;
    await desk.refresh();
    expect(proxy.callsTo('listRecords')).toHaveLength(before);
  });

  it('can be fetched by a pasted AT-URI, if a contributor wrote them', async () => {
    const { uri } = await guest.submit({ title: 'Pasted' });
    await desk.refresh({ uri: ` https://pdsls.dev/${uri.replace(guest.did, guest.handle)}\n` });
    const { results } = await site.app.editorial.listSubmissions({
      publication,
      status: 'pending',
    });
    expect(results[0]).toMatchObject({ uri, title: 'Pasted', author: { handle: guest.handle } });

    const stranger = await (await guests.create()).submit();
    await expect(desk.refresh({ uri: stranger.uri })).rejects.toThrow(/not a contributor/);
    await expect(desk.accept(stranger)).rejects.toThrow(/not a contributor/);
  });

  it.each([
    [{ publishedAt: 'last week' }, /publishedAt/],
    [{ title: ' ' }, /title is empty/],
    [{ path: '/a/%2e%2e/admin' }, /made of dots/],
  ])('are listed as invalid with the reason: %j', async (fields, reason) => {
    const article = await guest.submit(fields);
    expect(await desk.find(article)).toMatchObject({
      status: 'invalid',
      reason: expect.stringMatching(reason),
    });
    await expect(desk.accept(article)).rejects.toThrow(reason);
  });

  it('arrive from one PDS while another hangs', async () => {
    const neighbour = await desk.invite(await guests.create(sandbox.network));
    const { uri } = await neighbour.submit();
    const stall = gate();
    guests.network.proxy.inject('*', stall.fault);
    const refreshing = desk.refresh();
    await waitFor(async () => (await site.app.editorial.listSubmissions()).results[0].uri === uri);
    stall.release();
    await refreshing;
  });

  it('stop at 250 open ones for a contributor, and say so', async () => {
    const writer = await desk.invite(await guests.create());
    const value = {
      $type: DOCUMENT,
      site: tides.url,
      title: 'More',
      publishedAt: '2026-03-01T09:00:00Z',
    };
    const write = { $type: 'com.atproto.repo.applyWrites#create', collection: DOCUMENT, value };
    for (const length of [200, 52]) {
      await writer.agent.com.atproto.repo.applyWrites({
        repo: writer.did,
        writes: Array(length).fill(write),
      });
    }
    const { faults } = await desk.refresh();
    expect(faults).toEqual([{ did: writer.did, reason: expect.stringMatching(/More than 250/) }]);
    expect(await rowsOf('submission', { did: writer.did })).toHaveLength(250);
    await desk.remove(writer);
  });
});

describe('an accepted article', () => {
  it('goes through its whole life across two PDSes', async () => {
    const verify = async ({ uri }) => {
      await site.settled();
      // The site itself does not exist.
      const local = (url, init) =>
        url.hostname === 'localhost' ? fetch(url, init) : Promise.reject(new Error('offline'));
      return (await verifyGuestArticle(uri, { plcUrl: sandbox.network.plcUrl, fetch: local }))
        .status;
    };
    const [{ uri: publicationUri }] = await site.account.publications();
    const coverImage = await guest.upload(await picture('red'));
    const first = await guest.submit({
      site: publicationUri,
      title: 'Slack water',
      coverImage,
      markdown: 'The tide **turns**.',
    });
    expect(await desk.find(first)).toMatchObject({ status: 'pending', cid: first.cid });
    expect(await desk.served(first)).toBeUndefined();
    expect(await verify(first)).toBe('claimed');

    await desk.accept(first);
    const [acceptance] = await desk.acceptancesOf(first);
    expect(acceptance.value).toEqual({
      $type: ACCEPTANCE,
      publication: publicationUri,
      document: { uri: first.uri, cid: first.cid },
      createdAt: expect.any(String),
    });
    expect(await verify(first)).toBe('accepted');
    const served = await desk.served(first);
    expect(served).toMatchObject({
      cid: first.cid,
      url: tides.url + first.path,
      body: expect.stringContaining('The tide **turns**.'),
      bodyHtml: '<p>The tide <strong>turns</strong>.</p>',
      author: { did: guest.did, handle: guest.handle, displayName: 'Harbour Notes' },
    });
    expect(await site.lookUp({ url: served.url })).toMatchObject([
      { uri: first.uri, publicationUri },
    ]);

    const second = await first.edit({ markdown: 'The tide **waits**.', coverImage: undefined });
    expect(await desk.find(first)).toMatchObject({
      status: 'changed',
      cid: second.cid,
      isLive: true,
    });
    expect(await desk.served(first)).toEqual(served);
    expect(await colourOf((await download(served.coverImage)).bytes)).toBe('red');
    expect(await verify(first)).toBe('changed');
    expect((await desk.review(first)).comparisons[0].text).toEqual(
      expect.arrayContaining([
        { kind: 'removed', text: 'turns' },
        { kind: 'added', text: 'waits' },
      ]),
    );

    await desk.accept(second);
    expect(await desk.acceptancesOf(first)).toMatchObject([
      { uri: acceptance.uri, value: { document: { cid: second.cid } } },
    ]);
    expect((await desk.served(first)).body).toContain('waits');
    expect((await download(served.coverImage)).response.status).toBe(404);

    await second.delete();
    expect(await desk.find(first)).toMatchObject({ status: 'orphaned', cid: second.cid });
    expect(await desk.served(first)).toBeUndefined();
    expect(await desk.acceptancesOf(first)).toHaveLength(1);
    expect((await desk.review(first)).article.title).toBe('Slack water');
    const [{ proof, signingKey }] = await rowsOf('archive', { cid: second.cid });
    const absence = { collection: DOCUMENT, rkey: first.rkey, cid: null };
    const { unverified } = await verifyProofs(
      Buffer.from(proof, 'base64'),
      [absence],
      guest.did,
      signingKey,
    );
    expect(unverified).toHaveLength(1);

    await desk.purge(first);
    expect(await desk.find(first)).toBeUndefined();
    expect(await desk.acceptancesOf(first)).toEqual([]);
    expect(await rowsOf('archive', { cid: second.cid })).toEqual([]);
  });

  it('is refused when the guest edits between review and acceptance', async () => {
    const seen = await guest.submit({ markdown: 'Harmless.' });
    await desk.refresh();
    const swapped = await seen.edit({ markdown: 'Something else.' });
    await expect(desk.accept(seen)).rejects.toThrow(/changed the article since/);
    expect((await desk.review(seen)).submission).toMatchObject({
      status: 'pending',
      cid: swapped.cid,
    });
    expect(await desk.acceptancesOf(seen)).toEqual([]);
  });

  it("is refused when the proof is not signed with the author's key", async () => {
    const article = await guest.submit();
    const query = new URLSearchParams({
      did: site.account.did,
      collection: DOCUMENT,
      rkey: article.rkey,
    });
    const other = await fetch(`${sandbox.network.url}/xrpc/com.atproto.sync.getRecord?${query}`);
    const data = Buffer.from(await other.arrayBuffer());
    guests.network.proxy.inject('getRecord', async (_, forward) => {
      const reply = await forward();
      return /car/.test(reply.headers['content-type']) ? { status: 200, data } : reply;
    });
    await expect(desk.accept(article)).rejects.toThrow(
      /does not verify against the author's signing key/,
    );
    expect(await desk.acceptancesOf(article)).toEqual([]);
  });

  it('is refused when a file cannot be archived, and accepted once it can', async () => {
    const article = await guest.submit({ coverImage: await guest.upload(await picture('blue')) });
    guests.network.proxy.inject('getBlob', () => ({ status: 200, data: 'other bytes' }), {
      times: 1,
    });
    await expect(desk.accept(article)).rejects.toThrow(/does not match its CID/);
    expect(await desk.acceptancesOf(article)).toEqual([]);
    await desk.accept(article);
    expect(await colourOf((await download((await desk.served(article)).coverImage)).bytes)).toBe(
      'blue',
    );
  });

  it('is refused at the path of an entry, sent or not, or of another guest article', async () => {
    const { slug } = await site.publish();
    const [unsent] = await site.importArticles(1);
    const { path: guestPath } = await accepted();
    for (const path of [`/articles/${slug}/`, `/articles/${unsent.slug}`, guestPath]) {
      await expect(desk.accept(await guest.submit({ path }))).rejects.toThrow(
        /belongs to another article/,
      );
    }
  });

  it('gives one path to one of two articles that are accepted at once', async () => {
    const rivals = [await guest.submit({ path: '/both' }), await guest.submit({ path: '/both' })];
    const outcomes = await Promise.allSettled(rivals.map(desk.accept));
    expect(outcomes.map(({ reason }) => reason?.message).filter(Boolean)).toEqual([
      expect.stringMatching(/belongs to another article/),
    ]);
  });

  it('has one record when accepted twice at once, and again', async () => {
    const article = await guest.submit();
    const writes = await site.writesDuring(async () => {
      await Promise.all([desk.accept(article), desk.accept(article)]);
      await desk.accept(article);
    });
    expect(writes).toMatchObject([{ action: 'create', collection: ACCEPTANCE }]);
  });

  it('leaves the site when revoked. A rejection is private, and holds for one version', async () => {
    const article = await accepted();
    await site.settled();
    await desk.revoke(article);
    expect(await desk.acceptancesOf(article)).toEqual([]);
    expect(await desk.served(article)).toBeUndefined();
    expect(await desk.find(article)).toMatchObject({ status: 'rejected' });

    await article.edit({ title: 'Second try' });
    expect(await desk.find(article)).toMatchObject({ status: 'pending' });
    expect(await site.writesDuring(() => desk.reject(article))).toEqual([]);
    await guest.submit();
    expect(await desk.find(article)).toMatchObject({ status: 'rejected' });
  });

  it('serves the image that the reviewer saw, and nothing that can run', async () => {
    const server = await startFileServer();
    server.files.set('/a.jpg', await picture('green'));
    server.files.set(
      '/b.svg',
      '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>1</script></svg>',
    );
    const markdown = `![a](${server.url}/a.jpg) ![b](${server.url}/b.svg) [c](javascript:alert(1)) <img src=x: onerror=alert(1)>\n\n<script>alert(1)</script>`;
    const article = await guest.submit({ markdown });
    await desk.refresh();
    expect((await desk.review(article)).notes.join()).toMatch(/An image is not shown/);
    server.files.set('/a.jpg', await picture('red'));
    await desk.accept(article);
    server.stop();

    const { body, bodyHtml } = await desk.served(article);
    expect(body + bodyHtml).not.toMatch(/<script|onerror|javascript:/);
    const images = [...bodyHtml.matchAll(/<img src="([^"]+)"/g)];
    expect(images).toHaveLength(1);
    const { response, bytes } = await download(images[0][1]);
    expect(response.headers.get('content-type')).toBe('image/jpeg');
    expect(await colourOf(bytes)).toBe('green');
  });
});

describe('a decision', () => {
  let reviewer;
  beforeAll(async () => {
    reviewer = await site.addAdmin('editor', ['review']);
  });

  /** Resolves to a function that decides as the panel does, from the review as it is now. */
  async function openReview(article) {
    const { uri, cid, latest, acceptedCid } = await desk.find(article);
    const shown = { cid, decision: latest.decision, acceptedCid };
    return async (decision) => {
      const body = { publication, uri, shown, ...(decision !== 'revoke' && { cid }) };
      return (await site.api(`POST /submissions/${decision}`, body, reviewer)).body;
    };
  }

  it('on a revision is kept apart from the accepted version, and can be changed', async () => {
    const first = await guest.submit({ title: 'Ebb' });
    const latest = ({ cid }, decision) => ({ cid, decision, note: null });
    expect((await desk.find(first)).latest).toEqual(latest(first, null));
    expect((await desk.accept(first)).latest).toEqual(latest(first, 'accepted'));
    const second = await first.edit({ title: 'Flood' });
    expect(await desk.find(first)).toMatchObject({
      status: 'changed',
      latest: latest(second, null),
    });

    await site.app.run((strapi) => {
      strapi.eventHub.once('atproto.submission', (event) => (strapi.lastSubmission = event));
    });
    await desk.reject(second);
    const rejected = { status: 'accepted', latest: latest(second, 'rejected') };
    expect(await desk.find(first)).toMatchObject({ ...rejected, acceptedCid: first.cid });
    expect(await site.app.run((strapi) => strapi.lastSubmission)).toMatchObject(rejected);
    expect(await desk.review(first)).toMatchObject({
      article: { title: 'Flood' },
      live: { title: 'Ebb', url: tides.url + first.path },
      obstacles: [],
    });

    const decide = await openReview(first);
    expect((await decide('accept')).latest).toEqual(latest(second, 'accepted'));
    expect((await desk.served(first)).title).toBe('Flood');
  });

  it.each([
    ['reject', 'accept', /Another editor has decided/, 'rejected'],
    ['accept', 'reject', /is accepted/, 'accepted'],
    ['accept', 'revoke', /Another editor has decided/, 'accepted'],
    ['revoke', 'accept', /Another editor has decided/, 'rejected'],
  ])(
    'to %s stands against an editor who has not seen it and would %s',
    async (first, second, message, decision) => {
      const article = await (await accepted()).edit({ title: 'Revised' });
      const decide = await openReview(article);
      await decide(first);
      // As after a double click.
      expect((await decide(first)).latest).toMatchObject({ decision });
      expect((await decide(second)).error.message).toMatch(message);
      expect((await desk.find(article)).latest).toMatchObject({ decision });
    },
  );

  it('to reject stands against an acceptance that was under way', async () => {
    const article = await guest.submit();
    await desk.refresh();
    guests.network.proxy.inject(
      ({ url }) => url.includes('sync.getRecord'),
      (_, forward) => desk.reject(article).then(forward),
    );
    await expect(desk.accept(article)).rejects.toThrow(/Another editor has decided/);
    expect(await desk.find(article)).toMatchObject({ status: 'rejected', isLive: false });
  });

  it('to revoke does not reject a revision that the editor has not seen', async () => {
    const article = await accepted();
    const decide = await openReview(article);
    await desk.find(await article.edit({ title: 'Unseen' }));
    expect(await decide('revoke')).toMatchObject({ status: 'pending', isLive: false });
  });

  it("says so when the author's PDS is limiting requests", async () => {
    const article = await guest.submit();
    guests.network.proxy.inject('getRecord', () => 429);
    await expect(desk.accept(article)).rejects.toThrow(/answered 429, and is limiting requests/);
  });
});

describe('what is not a deletion', () => {
  let writer, article;
  beforeAll(async () => {
    writer = await desk.invite(await guests.create());
    article = await accepted({}, writer);
  });

  async function expectStanding() {
    expect(await desk.find(article)).toMatchObject({ status: 'accepted' });
    expect(await desk.served(article)).toBeDefined();
  }

  it.each([
    ['an outage', '*', () => 503],
    ['a PDS that has lost the repo', '*', xrpcError(400, 'RepoNotFound')],
    [
      'a listing that is wrongly empty',
      'listRecords',
      () => ({ status: 200, json: { records: [] } }),
    ],
  ])('%s', async (name, method, fault) => {
    await writer.setName(name);
    guests.network.proxy.inject(method, fault);
    await expectStanding();
  });

  it('a deactivated account', async () => {
    await writer.agent.com.atproto.server.deactivateAccount({});
    const { faults } = await desk.refresh();
    expect(faults).toContainEqual({
      did: writer.did,
      reason: expect.stringMatching(/is deactivated/),
    });
    await expectStanding();
    await writer.agent.com.atproto.server.activateAccount();
  });

  it('a move to another PDS, where the next edit is found', async () => {
    const moved = await guests.network.moveAccount(writer, sandbox.network);
    await expectStanding();
    await moved.put(article.rkey, {
      $type: DOCUMENT,
      site: tides.url,
      title: 'Moved',
      publishedAt: '2026-03-01T09:00:00Z',
    });
    expect(await desk.find(article)).toMatchObject({ status: 'changed', title: 'Moved' });
  });
});

it('keeps the inbox from roles without the permission to review', async () => {
  const viewer = await site.addAdmin('viewer', ['read', 'configure', 'resync']);
  const reviewer = await site.addAdmin('reviewer', ['review']);
  const routes = [
    'GET /inbox',
    'GET /submissions',
    'GET /submissions/review',
    'POST /submissions/refresh',
    'POST /submissions/accept',
    'GET /contributors',
    'POST /contributors',
    'DELETE /contributors',
  ];
  for (const route of routes) expect((await site.api(route, undefined, viewer)).status).toBe(403);
  expect((await site.ask('GET /inbox', undefined, reviewer)).counts.accepted).toBeGreaterThan(0);
});
