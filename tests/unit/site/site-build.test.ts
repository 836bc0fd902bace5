import { execFileSync } from 'node:child_process';
import path from 'node:path';
import vm from 'node:vm';
import { cidForLex } from '@atproto/lex-cbor';
import { buildSync } from 'esbuild';

const ROOT = path.resolve(__dirname, '../../..');

function namesIn(entry, type, cwd = path.join(ROOT, 'site')) {
  const load = type === 'module' ? `await import('${entry}')` : `require('${entry}')`;
  const args = [`--input-type=${type}`, '-e', `console.log(Object.keys(${load}).sort().join())`];
  return String(execFileSync(process.execPath, args, { cwd }))
    .trim()
    .split(',');
}

describe.each(['module', 'commonjs'])('as %s', (type) => {
  it("the main entry has all of the plugin's client", () => {
    const client = namesIn('strapi-plugin-atproto/client', type, ROOT);
    expect(namesIn('strapi-atproto-site', type)).toEqual(
      [...client, 'byline', 'createSite'].sort(),
    );
  });

  it.each([
    [
      'next',
      'AtprotoComments AtprotoRecommend AtprotoSubscribe GET POST atprotoMetadata generateStaticParams guestArticle guestArticles guestPaths proxy withAtproto writers',
    ],
    ['astro', 'atproto default guestArticle guestArticles guestPaths writers'],
    ['nuxt', 'atproto default'],
  ])('/%s has its public names', (entry, names) => {
    expect(namesIn(`strapi-atproto-site/${entry}`, type)).toEqual(names.split(' '));
  });
});

describe('with only the globals of an edge runtime', () => {
  const { outputFiles } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: ['site/dist/index.mjs'],
    bundle: true,
    write: false,
    globalName: 'site',
  });
  const names =
    'URL URLSearchParams Response AbortSignal TextEncoder TextDecoder Uint8Array ArrayBuffer crypto setTimeout clearTimeout';
  const globals = Object.fromEntries(names.split(' ').map((name) => [name, globalThis[name]]));
  const site = vm.runInNewContext(`${outputFiles[0].text}; site`, globals);

  it('it serves a proof', async () => {
    const uri = 'at://did:plc:tides/site.standard.publication/self';
    const fetch = async () => Response.json({ data: [{ url: 'https://tides.example.com', uri }] });
    const { handle } = site.createSite({ strapiUrl: 'https://cms.example.com', fetch });
    const response = await handle(
      new Request('http://localhost/.well-known/site.standard.publication'),
    );
    expect(await response.text()).toBe(uri);
  });

  it("it computes a guest article's CID", async () => {
    const value = { title: 'Marées', site: '' };
    const service = [{ id: '#atproto_pds', serviceEndpoint: 'https://pds.example.com' }];
    const parse = vm.runInContext('JSON.parse', globals);
    const fetch = async ({ host }) => {
      const body =
        host === 'plc.directory' ? { id: 'did:plc:guest', service } : { cid: 'x', value };
      return { ok: true, json: async () => parse(JSON.stringify(body)) };
    };
    const { cid } = await site.verifyGuestArticle('at://did:plc:guest/site.standard.document/a', {
      fetch,
    });
    expect(cid).toBe(String(await cidForLex(value)));
  });
});
