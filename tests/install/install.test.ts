import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../../package.json';
import { buildAdmin } from '../sandbox/admin-build';
import { ROOT } from '../sandbox/child';
import { publication as blog, writeBlog } from '../sandbox/demo/blog';
import { startNetwork } from '../sandbox/network';
import { StrapiApp } from '../sandbox/strapi-app';
import { settled } from '../sandbox/wait-for';

jest.setTimeout(20 * 60_000);

const publication = { ...blog, url: 'https://tides.example.com' };

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const SOURCES = {
  'npm pack': (folder) => {
    const tarball = run(ROOT, 'npm', 'pack', '--pack-destination', folder)
      .trim()
      .split('\n')
      .at(-1);
    return ['--ignore-scripts', `./${tarball}`];
  },
  // This installs the last commit, which builds itself.
  'a git URL': () => [`git+${pathToFileURL(ROOT)}`],
};

describe.each(Object.keys(SOURCES))('installed from %s into a separate app', (source) => {
  let network;
  let app;

  beforeAll(async () => {
    network = await startNetwork();
    app = await StrapiApp.create(network, { separate: true });
    const { folder } = app;

    const versionOf = (name) => `${name}@${manifest.devDependencies[name]}`;
    const graphql = versionOf('@strapi/strapi').replace('/strapi@', '/plugin-graphql@');
    const install = (...args) => run(folder, 'npm', 'install', '--prefer-offline', ...args);
    install('--ignore-scripts', versionOf('better-sqlite3'), graphql);
    // It takes minutes to compile, and we have it compiled.
    const compiled = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
    fs.cpSync(path.join(ROOT, compiled), path.join(folder, compiled));
    install(...SOURCES[source](folder));
    app.configure({ plugin: {} });
  });

  afterAll(async () => {
    await app?.destroy();
    await network?.stop();
  });

  it('builds into the admin panel', () => {
    buildAdmin(app.folder);
    const build = path.join(app.folder, 'build');
    const scripts = fs.readdirSync(build).filter((file) => file.endsWith('.js'));
    expect(
      scripts.some((file) =>
        fs.readFileSync(path.join(build, file), 'utf8').includes('Keep off the network'),
      ),
    ).toBe(true);
  });

  it('publishes, and keeps its tables out of GraphQL', async () => {
    const account = await network.createAccount('tides');
    await app.start({
      config: { allowPrivateNetwork: true, publications: [publication] },
      env: { ATPROTO_IDENTIFIER: account.handle, ATPROTO_APP_PASSWORD: account.appPassword },
    });
    const published = await writeBlog(app);
    await settled(app);
    const documents = await account.documents();
    expect(documents).toHaveLength(published);

    const types = await app.run((strapi) =>
      Object.keys(strapi.plugin('graphql').service('content-api').buildSchema().getTypeMap()),
    );
    expect(types).toContain('Article');
    // That of the entries' own field.
    expect(types.filter((type) => /atproto/i.test(type))).toEqual(['AtprotoRecord']);
    await expect(app.sync.resync({ publication: 'nope' })).rejects.toMatchObject({
      name: 'NotFoundError',
    });
  });

  it('converts HTML in a worker thread', async () => {
    const contentType = 'api::article.article';
    const data = { title: 'Low water', slug: 'low-water', body: '<p>Low <b>water</b>.</p>' };
    const { documentId } = await app.documents(contentType).create({ data });
    const { records } = await app.sync.preview({ contentType, documentId });
    expect(records[0].record.content.text.markdown).toBe('Low **water**.');
    expect(await app.run(() => process.report.getReport().workers.length)).toBe(1);
  });

  it('has types that take a good config and refuse a bad one', () => {
    const check = (config) => {
      const code = `import type { AtprotoConfig, SyncService } from 'strapi-plugin-atproto';
        export const config = ${JSON.stringify(config)} satisfies AtprotoConfig;
        export const creates = async (sync: SyncService) => (await sync.resync({ dryRun: true })).creates;`;
      fs.writeFileSync(path.join(app.folder, 'check.ts'), code);
      const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node16'];
      run(
        app.folder,
        process.execPath,
        require.resolve('typescript/bin/tsc'),
        ...flags,
        'check.ts',
      );
    };

    check({ publications: [publication] });
    expect(() => check({ publications: [{ ...publication, name: 1 }] })).toThrow(
      expect.objectContaining({
        stdout: expect.stringContaining("'number' is not assignable to type 'string'"),
      }),
    );
  });
});
