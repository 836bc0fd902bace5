import { ContentError } from '../../../server/src/convert/errors';
import { computeCid } from '../../../server/src/convert/mapping/record';
import { fetchReferences } from '../../../server/src/features/editorial/fetch-references';
import { blob, BODY, fetched, offprint, pckt, PHOTO, read, shown, uriOf } from '../guest-records';

const [GALLERY, COMPONENT] = ['blog.pckt.gallery', 'app.offprint.component'];
const GREENGALE = 'app.greengale.document';

const gallery = (ref) => ({ $type: 'blog.pckt.block.gallery', ref });
const include = (rkey) => ({
  $type: 'app.offprint.block.component',
  component: uriOf(COMPONENT, rkey),
});
const line = (plaintext) => ({ $type: 'app.offprint.block.text', plaintext });
const component = (rkey, ...items) => fetched(COMPONENT, rkey, { content: offprint(...items) });
const greengale = (more) => ({ $type: `${GREENGALE}#contentRef`, uri: uriOf(GREENGALE), ...more });

describe('reading', () => {
  const body = fetched(GREENGALE, 'tides', { content: '## Tides\n\nEbb' });

  it('shows a gallery, and an embedded note', () => {
    const images = [{ src: `blob:${PHOTO}`, blob: blob(PHOTO), alt: 'Flats' }];
    const note = fetched('blog.pckt.mini.post', 'b', { text: 'Ebb' });
    const records = [fetched(GALLERY, 'a', { title: 'Mud', images, caption: 'At dawn' }), note];
    const embed = { $type: 'blog.pckt.block.noteEmbed', noteRef: { uri: note.uri, cid: note.cid } };
    expect(shown(pckt(gallery(records[0].uri), embed), { records })).toBe(
      `<p>Mud</p><p><img src="blob:${PHOTO}" alt="Flats"></p><p>At dawn</p><blockquote><p>Ebb</p></blockquote>`,
    );
  });

  it('takes the body from GreenGale’s record, or from Mochott’s at the same key', () => {
    const doc = { type: 'doc', content: [{ type: 'text', text: 'Flood' }] };
    const records = [body, fetched('site.mochott.article', 'tides', { content: doc })];
    expect(shown(greengale(), { records })).toBe('<h2>Tides</h2><p>Ebb</p>');
    expect(shown(undefined, { records, textContent: 'Plain' })).toBe('<p>Flood</p>');
  });

  it.each([
    ['another version', { cid: 'earlier' }, [body], 'no longer the version'],
    ['another repo', { uri: `at://did:web:b.example/${GREENGALE}/tides` }, [body], 'own repo'],
    ['another kind', { uri: uriOf('app.bsky.feed.post') }, [body], 'expected kind'],
    ['a missing record', {}, [{ uri: body.uri, cid: null, problem: 'missing' }], 'does not exist'],
    ['a record that is not pinned', {}, [], 'accepted without'],
  ])('names a reference to %s, and shows the plain text', (_, more, records, cause) => {
    const [content, options] = [greengale(more), { records, textContent: 'Plain' }];
    expect(shown(content, options)).toBe('<p>Plain</p>');
    expect(read(content, options).notes[0]).toMatch(new RegExp(`${content.uri}.*${cause}`));
  });

  it('ends a cycle, and goes three records deep', () => {
    const cycle = [component('a', line('A'), include('a'))];
    expect(shown(offprint(include('a'), include('a')), { records: cycle })).toBe(
      '<p>A</p><p>A</p>',
    );

    const records = [1, 2, 3, 4].map((at) => component(at, line(`${at}`), include(at + 1)));
    expect(shown(offprint(include(1)), { records })).toBe('<p>1</p><p>2</p><p>3</p>');
    expect(read(offprint(include(1)), { records }).notes).toEqual([
      expect.stringContaining(uriOf(COMPONENT, 4)),
    ]);
  });

  it('reads a component from its blob, and keeps the article if that is broken', () => {
    const records = [fetched(COMPONENT, 'a', { content: { ...offprint(), blob: blob(BODY) } })];
    const content = offprint(line('A'), include('a'));
    expect(shown(content, { records, stored: JSON.stringify([line('B')]) })).toBe(
      '<p>A</p><p>B</p>',
    );
    expect(shown(content, { records, stored: '{' })).toBe('<p>A</p>');
  });

  it('refuses an article that uses one large record again and again', () => {
    const records = [fetched(COMPONENT, 'a', { padding: 'a'.repeat(900_000) })];
    expect(() => read(offprint(...Array(5_000).fill(include('a'))), { records })).toThrow(
      ContentError,
    );
  });
});

describe('fetching', () => {
  /** Resolves to what became of each record, by its key. `find` stands for the author's repo. */
  async function outcomes(content, find, stored = '') {
    const repo = {
      identity: { handle: 'ada.example' },
      blob: async () => Buffer.from(stored),
      async record(collection, rkey) {
        const { value, cid } = find(rkey, collection);
        return { value, cid: cid ?? (await computeCid(value)) };
      },
    };
    const document = { uri: uriOf('site.standard.document'), value: { content } };
    const records = await fetchReferences(document, () => repo);
    return Object.fromEntries(
      records.map(({ uri, problem }) => [uri.split('/').at(-1), problem ?? 'read']),
    );
  }
  const galleries = (keys) => pckt(...keys.map((rkey) => gallery(uriOf(GALLERY, rkey))));
  const sized = (size) => ({ value: { $type: GALLERY, title: 'a'.repeat(size) } });

  it('checks each record’s size, kind and CID', async () => {
    const records = {
      good: sized(1),
      large: sized(1_000_001),
      post: { value: { $type: 'app.bsky.feed.post' } },
      forged: { ...sized(1), cid: await computeCid(sized(2).value) },
    };
    expect(await outcomes(galleries(Object.keys(records)), (rkey) => records[rkey])).toEqual({
      good: 'read',
      large: 'tooLarge',
      post: 'invalid',
      forged: 'wrongCid',
    });
  });

  it('follows the author’s own handle, and nobody else’s handle or DID', async () => {
    const uris = ['ada.example', 'bob.example', 'did:web:bob.example'].map(
      (repo, at) => `at://${repo}/${GALLERY}/${at}`,
    );
    expect(await outcomes(pckt(...uris.map(gallery)), () => sized(1))).toEqual({
      0: 'read',
      1: 'otherRepo',
    });
  });

  it('finds the references of a body that is in a blob', async () => {
    const stored = JSON.stringify(galleries(['a']));
    expect(await outcomes({ ...pckt(), blob: blob(BODY) }, () => sized(1), stored)).toEqual({
      a: 'read',
    });
  });

  it('stops at 50 records, at 5 MB and at three records deep', async () => {
    const keys = [...Array(60).keys()];
    expect(Object.keys(await outcomes(galleries(keys), () => sized(1)))).toHaveLength(50);
    expect(await outcomes(galleries(keys.slice(0, 6)), () => sized(900_000))).toMatchObject({
      4: 'read',
      5: 'tooLarge',
    });
    const endless = (rkey) => ({
      value: component(rkey, include(1), include(Number(rkey) + 1)).value,
    });
    expect(Object.keys(await outcomes(offprint(include(1)), endless))).toEqual(['1', '2', '3']);
  });
});
