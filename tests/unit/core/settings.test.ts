import type { AccountSetup } from '../../../server/src/core/settings/account-setups';
import { readSettings } from '../../../server/src/core/settings/read-settings';
import { formatMessage } from '../../../shared/messages/format';
import { parseSettings } from '../../../shared/settings/parse';

const publication = { key: 'tides', name: 'Tides', url: 'https://tides.example.com' };
const withPublication = (changes) => ({ publications: [{ ...publication, ...changes }] });
const mapping = { contentType: 'api::article.article', fields: { title: 'title' } };

const withErrorText = (setup?: AccountSetup) => ({ ...setup, error: formatMessage(setup?.error) });

describe('parseSettings', () => {
  it('needs nothing', () => {
    expect(parseSettings({})).toMatchObject({
      enableAutoSync: true,
      allowPrivateNetwork: false,
      plcUrl: 'https://plc.directory',
      publications: [],
    });
  });

  it.each([
    [' @Name.Example.com ', 'name.example.com'],
    ['\u202a@name.example.com\u202c', 'name.example.com'],
    ['at://did:plc:abc', 'did:plc:abc'],
    ['Someone@Example.com\n', 'someone@example.com'],
    ['  ', undefined],
  ])('reads the identifier %j as %j', (typed, expected) => {
    expect(parseSettings({ atprotoIdentifier: typed }).atprotoIdentifier).toBe(expected);
  });

  it.each([
    [' HTTPS://Example.com:443/ ', 'https://example.com'],
    ['example.com/blog//', 'https://example.com/blog'],
    ['http://localhost:3000', 'http://localhost:3000'],
    ['https://bücher.example/Été', 'https://xn--bcher-kva.example/%C3%89t%C3%A9'],
  ])('reads the URL %j as %j', (url, expected) => {
    expect(parseSettings(withPublication({ url })).publications[0].url).toBe(expected);
  });

  it.each([
    [{ publications: publication }, 'publications must be a list'],
    [{ enableAutoSync: 'maybe' }, 'enableAutoSync must be true or false'],
    [{ atprotoService: 'not a url' }, 'atprotoService must be a web address'],
    [{ accounts: { main: {} } }, 'accounts.main is taken'],
    [{ accounts: { 'my blog': {} } }, 'accounts.my blog must be a name of up to 64'],
    [
      { accounts: { blog: { password: 'x' } } },
      'accounts.blog.password is not an option. The options here are: service, identifier, appPassword',
    ],
    [withPublication({ name: undefined }), 'publications[0].name is missing'],
    [{ publications: [{ key: 'a', url: publication.url }] }, 'publications[0].name is missing'],
    [withPublication({ name: 'x'.repeat(501) }), 'publications[0].name must be text of 1 to 500'],
    [
      withPublication({ announce: { replies: [] } }),
      'announce.replies must be "everyone", "nobody", or a list',
    ],
    [
      withPublication({ announce: { replies: ['nobody', 'followers'] } }),
      'announce.replies must be',
    ],
    [withPublication({ announce: { templates: { fr: 1 } } }), 'announce.templates.fr'],
    [withPublication({ audience: { comments: 'held' } }), 'audience.comments must be'],
    [withPublication({ key: 'my blog' }), 'publications[0].key must be a name'],
    [withPublication({ url: 'tides' }), 'publications[0].url must be a web address'],
    [withPublication({ url: 'ftp://example.com' }), 'publications[0].url must be a web address'],
    [
      withPublication({ url: 'https://example.com/?page=1' }),
      'publications[0].url must be a web address',
    ],
    [
      withPublication({ account: 'other' }),
      'publications[0].account names no account. The accounts are: main',
    ],
    [withPublication({ theme: { background: 'teal' } }), 'theme.background must be a colour'],
    [
      withPublication({ mappings: [{ ...mapping, pathTemplate: 'https://example.com/{slug}' }] }),
      "pathTemplate must be a path without the publication's URL",
    ],
    [withPublication({ theme: { background: '#fff' } }), 'theme.accent is missing'],
    [
      withPublication({ mappings: [{ ...mapping, fields: {} }] }),
      'mappings[0].fields.title is missing',
    ],
    [
      withPublication({ mappings: [{ ...mapping, locales: [] }] }),
      'mappings[0].locales must name a locale',
    ],
    [withPublication({ mappings: [mapping, mapping] }), 'mappings[1].contentType is mapped twice'],
    [
      { publications: [publication, { ...publication, key: 'TIDES', url: 'https://a.example' }] },
      'publications[1].key is used twice',
    ],
    [
      { publications: [publication, { ...publication, key: 'b' }] },
      'publications[1].url is used twice',
    ],
  ])('refuses %j', (config, message) => {
    expect(() => parseSettings(config)).toThrow(message);
  });

  it('never repeats a password', () => {
    expect(() => parseSettings({ atprotoAppPassword: ['hunter2'] })).toThrow(
      /^(?!.*hunter2).*atprotoAppPassword/s,
    );
  });
});

describe('readSettings', () => {
  const env = { ATPROTO_IDENTIFIER: 'env.example.com', ATPROTO_APP_PASSWORD: 'from-env' };

  it('takes from the environment what the file leaves out', () => {
    const { accountSetups } = readSettings(
      { atprotoIdentifier: 'file.example.com', atprotoAppPassword: '' },
      env,
    );
    expect(accountSetups).toEqual([
      { name: 'main', credentials: { identifier: 'file.example.com', appPassword: 'from-env' } },
    ]);
  });

  it('names the variable that holds a mistake', () => {
    expect(() => readSettings({}, { ATPROTO_ENABLE_AUTO_SYNC: 'flase' })).toThrow(
      'ATPROTO_ENABLE_AUTO_SYNC must be true or false',
    );
  });

  it.each([{}, { atprotoService: 'bsky' }])(
    'pauses for a bad ATPROTO_SERVICE, with the file %j',
    (file) => {
      const [main] = readSettings(file, { ...env, ATPROTO_SERVICE: 'bsky' }).accountSetups;
      expect(withErrorText(main)).toEqual({
        name: 'main',
        error: expect.stringContaining('ATPROTO_SERVICE'),
      });
    },
  );

  it('does not miss a main account that nothing uses', () => {
    const file = {
      accounts: { blog: { identifier: 'blog.example.com' } },
      ...withPublication({ account: 'blog' }),
    };
    expect(readSettings(file, {}).accountSetups.map(withErrorText)).toEqual([
      { name: 'blog', error: expect.stringContaining('Set accounts.blog.appPassword') },
    ]);
  });
});
