import fs from 'node:fs';
import path from 'node:path';
import { TID } from '@atproto/common-web';
import { generatePrivateKey } from '../../../server/src/atproto/signatures/keys';
import { createSigner } from '../../../server/src/atproto/signatures/signer';
import { makeFolder, ROOT, runScript } from '../../sandbox/child';
import { startFileServer } from '../../sandbox/file-server';
import { startNetwork } from '../../sandbox/network';
import { colourOf, picture } from '../pictures';

const DOCUMENT = 'site.standard.document';
const WELL_KNOWN = '/.well-known/site.standard.publication';
const NOW = new Date().toISOString();
/** Fails a process that loads anything of Strapi, as a folder without it would. */
const NO_STRAPI = `
  const Module = require('node:module');
  const load = Module._load;
  Module._load = (name, ...rest) => {
    if (name.startsWith('@strapi/')) throw new Error(name + ' was loaded');
    return load(name, ...rest);
  };`;

const folder = makeFolder('writer');
let network, web, editor, writer, publication;

const save = (name, content) => fs.writeFileSync(path.join(folder, name), content);
const put = async (account, record, rkey = TID.nextStr()) => (await account.put(rkey, record)).data;
const decide = (kind, fields) =>
  put(editor, {
    $type: `example.tides.editorial.${kind}`,
    publication,
    createdAt: NOW,
    ...fields,
  });
const accept = ({ uri, cid }) => decide('acceptance', { document: { uri, cid } });
const publish = (name) => put(editor, { $type: 'site.standard.publication', name, url: web.url });
const article = (fields) => ({
  $type: DOCUMENT,
  site: publication,
  title: 'Ebb',
  publishedAt: NOW,
  ...fields,
});
const documentsAt = async (at) =>
  (await writer.documents()).filter(({ value }) => value.path === at);
const changes = () =>
  network.proxy.calls.filter(({ method }) => /applyWrites|uploadBlob/.test(method)).length;

function node(args, env = {}) {
  return runScript(['--require', './no-strapi.js', ...args], {
    cwd: folder,
    dns: network.dns.address,
    env: { ATPROTO_PLC_URL: network.plcUrl, ...env },
  }).result;
}
const command = (args, env?) => node([path.join(ROOT, 'strapi-atproto.js'), ...args], env);
const submit = (file, { to = web.url, flags = [], env = {} } = {}) =>
  command(['submit', file, '--to', to, '--allow-private-network', ...flags], {
    ATPROTO_IDENTIFIER: ' @Ana.test ',
    ATPROTO_APP_PASSWORD: `${writer.appPassword}\n`,
    ...env,
  });
const verify = (uri) =>
  command(['verify', uri, '--allow-private-network', '--plc-url', `${network.plcUrl}/`], {
    ATPROTO_PLC_URL: web.url,
  });
const saying = (code, text) => ({ code, stdout: expect.stringContaining(text) });
const failing = (code, text) => ({ code, stderr: expect.stringContaining(text) });

beforeAll(async () => {
  [network, web] = await Promise.all([startNetwork(), startFileServer()]);
  [editor, writer] = await Promise.all(['tides', 'ana'].map(network.createAccount));
  publication = (await publish('Tides')).uri;
  web.files.set(WELL_KNOWN, `${publication}\n`);
  await decide('contributor', { subject: writer.did, role: 'guest' });
  save('no-strapi.js', NO_STRAPI);
  save('red.jpg', await picture('red'));
  save('blue sea.jpg', await picture('blue'));
  save('plain.md', '# Plain\n\nText');
});

afterAll(async () => {
  web?.stop();
  await network?.stop();
  fs.rmSync(folder, { recursive: true, force: true });
});

describe('submit', () => {
  it('writes an article with its images, then only what changes, to the same record', async () => {
    const text = (body) =>
      `---\ntitle: Spring tide\ntags: sea, Sea, moon\ncover: red.jpg\nnote: secret\n---\n${body}\n\n![Sea](blue%20sea.jpg)\n`;
    save('tide.md', text('It is *high*.'));
    expect(await submit('tide.md')).toMatchObject(saying(0, 'A submission is public'));

    const [{ rkey, value }] = await documentsAt('/spring-tide');
    expect(value).toMatchObject({
      site: publication,
      title: 'Spring tide',
      tags: ['sea', 'moon'],
      textContent: 'It is high.',
    });
    expect(JSON.stringify(value)).not.toContain('secret');
    expect(await colourOf(await writer.blob(value.coverImage))).toBe('red');
    const [, imageUrl] = /\]\((.*)\)/.exec(value.content.text.markdown);
    expect(await colourOf(Buffer.from(await (await fetch(imageUrl)).arrayBuffer()))).toBe('blue');

    await put(writer, { ...value, mood: 'calm' }, rkey);
    const before = changes();
    save('tide.md', text('It is *high*.').replaceAll('\n', '\r\n'));
    expect(await submit('tide.md')).toMatchObject(saying(0, 'nothing was written'));
    expect(changes()).toBe(before);

    save('tide.md', text('It is low.'));
    const { stdout } = await submit('tide.md', { to: publication, flags: ['--json'] });
    const [revised, ...others] = await documentsAt('/spring-tide');
    expect(JSON.parse(stdout)).toMatchObject({ action: 'update', cid: revised.cid });
    expect(revised).toMatchObject({
      rkey,
      value: { textContent: 'It is low.', publishedAt: value.publishedAt, mood: 'calm' },
    });
    expect([others, changes()]).toEqual([[], before + 1]);
  });

  it('attaches a long text as a file, and makes one record of two runs at once', async () => {
    const body = `The free ${'tide comes in and goes out. '.repeat(20)}end.\n\n`.repeat(400).trim();
    save('long.md', `# Long\n\n${body}`);
    const results = await Promise.all([submit('long.md'), submit('long.md')]);
    expect(results).toMatchObject([{ code: 0 }, { code: 0 }]);
    expect(results).toContainEqual(expect.objectContaining(saying(0, 'nothing was written')));

    const [{ value }, ...others] = await documentsAt('/long');
    expect(others).toEqual([]);
    expect(String(await writer.blob(value.content.text.textBlob)).trim()).toBe(body);
  });

  it('writes nothing in a dry run, or when something is wrong, and says what', async () => {
    const [other, lapsed] = await Promise.all([publish('Other'), publish('Lapsed')]);
    await decide('contributor', {
      publication: lapsed.uri,
      subject: writer.did,
      role: 'guest',
      expiresAt: '2020-01-31T00:00:00Z',
    });
    const photo = await picture('green');
    web.files.set('/cover.jpg', photo);
    const pasted = `![](data:image/jpeg;base64,${photo.toString('base64')})`;
    save('pictured.md', `---\ncover: ${web.url}/cover.jpg\n---\n# Pictured\n\n${pasted}`);
    save('gap.md', '# Gap\n\n![](red.jpg) ![](gone.jpg)');
    const byEmail = { ATPROTO_IDENTIFIER: writer.email, ATPROTO_SERVICE: `${network.url}/` };
    const before = changes();

    expect(
      await Promise.all([
        submit('pictured.md', { flags: ['--dry-run'], env: byEmail }),
        submit('plain.md', { to: other.uri }),
        submit('plain.md', { to: lapsed.uri }),
        submit('gap.md'),
        submit('plain.md', { env: { ATPROTO_APP_PASSWORD: 'wrong' } }),
        submit('plain.md', { to: `${web.url}/nothing` }),
      ]),
    ).toMatchObject([
      saying(0, 'Would submit "Pictured" to "Tides"'),
      saying(3, '@ana.test is not a contributor to "Other"'),
      saying(3, 'ended on 2020-01-31'),
      failing(2, 'gap.md was not submitted: its image "gone.jpg" cannot be used'),
      failing(1, 'app password of ana.test. Check both.\n'),
      failing(2, 'No publication was found'),
    ]);
    expect(changes()).toBe(before);
  });
});

describe('verify', () => {
  const cases = {};

  beforeAll(async () => {
    const labels = { $type: 'com.atproto.label.defs#selfLabels', values: [{ val: 'graphic' }] };
    const { blob } = (await writer.agent.uploadBlob(await picture('green'))).data;
    const rich = { labels, coverImage: blob, extra: new Uint8Array([1, 2]) };
    cases.accepted = await put(writer, article(rich));
    cases.byUrl = await put(writer, article({ site: `${web.url}/` }));
    cases.changed = await put(writer, article({}));
    cases.claimed = await put(writer, article({}));
    cases.own = await put(editor, article({}));
    cases.deleted = { uri: `at://${writer.did}/${DOCUMENT}/${TID.nextStr()}` };
    const nobody = publication.replace(editor.did, `did:plc:${'a'.repeat(24)}`);
    cases.nowhere = await put(writer, article({ site: nobody }));
    for (const name of ['accepted', 'byUrl', 'changed']) await accept(cases[name]);
    await put(writer, article({ title: 'Flow' }), cases.changed.uri.split('/').at(-1));

    // Neither another publication's acceptance nor the author's own counts.
    const document = { uri: cases.claimed.uri, cid: cases.claimed.cid };
    await decide('acceptance', { document, publication: (await publish('Else')).uri });
    await put(writer, { $type: 'example.tides.editorial.acceptance', publication, document });
  });

  it.each([
    ['require', 'cjs', "const client = require('strapi-plugin-atproto/client');"],
    ['import', 'mjs', "import * as client from 'strapi-plugin-atproto/client';"],
  ])('tells every standing apart, through the client with %s', async (_, extension, load) => {
    const link = path.join(folder, 'node_modules/strapi-plugin-atproto');
    fs.mkdirSync(path.dirname(link), { recursive: true });
    if (!fs.existsSync(link)) fs.symlinkSync(ROOT, link, 'junction');
    save(
      `check.${extension}`,
      `${load}
      const options = { plcUrl: process.env.ATPROTO_PLC_URL };
      Promise.all(process.argv.slice(2).map((uri) => client.verifyGuestArticle(uri, options)))
        .then((verdicts) => console.log(JSON.stringify(verdicts)));`,
    );
    const uris = Object.values(cases).map(({ uri }) => uri);
    const { stdout, stderr } = await node([`check.${extension}`, ...uris]);
    expect(stdout || stderr).toMatch(/^\[/);
    expect(JSON.parse(stdout)).toMatchObject([
      { status: 'accepted', cid: cases.accepted.cid, publication: { isVerified: true } },
      { status: 'accepted', publication: { uri: publication, name: 'Tides' } },
      { status: 'changed', acceptance: { cid: cases.changed.cid } },
      { status: 'claimed', acceptance: null },
      { status: 'own' },
      { status: 'deleted' },
      { status: 'claimed', publication: null },
    ]);
  });

  it('says it in words, and warns of a publication that its site does not vouch for', async () => {
    const impostor = await publish('Tides\x1b[2J\nAccepted');
    const { uri } = await put(writer, article({ site: impostor.uri }));
    const byHandle = cases.accepted.uri.replace(writer.did, writer.handle);
    const results = await Promise.all([byHandle, cases.changed.uri, uri].map(verify));
    expect(results).toMatchObject([
      saying(0, 'Accepted: "Tides"'),
      saying(3, 'Changed since'),
      saying(3, 'Only claimed: its author says that it belongs to "Tides [2J Accepted"'),
    ]);
    expect(results.map(({ stdout }) => /not vouch/.test(stdout))).toEqual([false, false, true]);
  });

  it.each([
    ['an acceptance that its repo lacks', 'claimed', 'listRecords', 'the acceptance'],
    ['a deletion that never was', 'accepted', 'getRecord', 'the article'],
  ])('gives no verdict if a server claims %s', async (_, name, method, role) => {
    const { uri, cid } = cases[name];
    const value = { publication, document: { uri, cid } };
    const forged = {
      uri: `at://${editor.did}/example.tides.editorial.acceptance/${TID.nextStr()}`,
      cid,
      value,
    };
    const isLie = (call) =>
      call.method === method &&
      /repo\.(getRecord.*document|listRecords.*acceptance)/.test(call.url);
    network.proxy.inject(isLie, () =>
      method === 'getRecord'
        ? { status: 400, json: { error: 'RecordNotFound' } }
        : { status: 200, json: { records: [forged] } },
    );
    const result = await verify(uri).finally(() => network.proxy.heal());
    expect(result).toMatchObject(failing(1, role));
    expect(result.stderr).toContain('is not as its signed repo has it');
  });

  it('checks the acceptance’s own signature', async () => {
    const signer = createSigner(generatePrivateKey('k256'));
    const results = [];
    for (const createdAt of [NOW, '2001-01-01T00:00:00.000Z']) {
      const { uri, cid } = await put(writer, article({}));
      const value = {
        $type: 'example.tides.editorial.acceptance',
        publication,
        createdAt: NOW,
        document: { uri, cid },
      };
      await put(editor, { ...(await signer.sign(value, editor.did)), createdAt });
      results.push(await verify(uri));
    }
    expect(results).toMatchObject([saying(0, 'Valid:'), saying(3, "! The acceptance's signature")]);
  });

  it('keeps off a private network unless it is allowed', async () => {
    const calls = network.proxy.calls.length;
    expect(await command(['verify', cases.accepted.uri])).toMatchObject(
      failing(1, '--allow-private-network is off'),
    );
    expect(network.proxy.calls).toHaveLength(calls);
  });

  it('does not take a deactivated account for a deletion', async () => {
    await writer.agent.com.atproto.server.deactivateAccount({});
    expect(await verify(cases.accepted.uri)).toMatchObject(failing(1, 'could not be checked'));
  });
});
