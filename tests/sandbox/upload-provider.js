'use strict';

// An upload provider that behaves as Strapi's one for S3 does, and its bucket on loopback.

const { createHmac } = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const path = require('node:path');
const { buffer } = require('node:stream/consumers');

const sign = (pathname, expires) =>
  createHmac('sha256', 'sandbox')
    .update(pathname + expires)
    .digest('hex');

function signUrl(url, expires) {
  return `${url}?Expires=${expires}&Signature=${sign(new URL(url).pathname, expires)}`;
}

/** Strapi calls this with the `providerOptions`. */
function init({ baseUrl, isPrivate }) {
  const urlOf = ({ hash, ext }) => `${baseUrl}/${hash}${ext}`;
  async function upload(file) {
    file.url = urlOf(file);
    await fetch(file.url, { method: 'PUT', body: file.buffer ?? (await buffer(file.stream)) });
  }
  return {
    upload,
    uploadStream: upload,
    delete: (file) => fetch(urlOf(file), { method: 'DELETE' }),
    isPrivate: () => isPrivate,
    getSignedUrl: ({ url }) => ({ url: signUrl(url, Date.now() + 900_000) }),
  };
}

/** Files under `/private/` are served only to a signed URL that has not expired. */
async function startBucket() {
  const files = new Map();
  const server = http.createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://bucket');
    if (request.method === 'PUT') files.set(pathname, await buffer(request));
    if (request.method === 'DELETE') files.delete(pathname);
    if (request.method !== 'GET') return response.end();

    const expires = searchParams.get('Expires');
    const isSigned =
      expires > Date.now() && searchParams.get('Signature') === sign(pathname, expires);
    if (pathname.startsWith('/private/') && !isSigned) return response.writeHead(403).end();
    const file = files.get(request.url) ?? files.get(pathname);
    response.writeHead(file ? 200 : 404, { 'content-length': file?.length ?? 0 }).end(file);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  // Strapi requires the provider's name in lower case, which an absolute path might not survive.
  const plugin = path.join(require.resolve('@strapi/strapi/package.json'), '../../upload');
  const provider = path.relative(path.join(plugin, 'dist/server'), __filename);
  return {
    url,
    files,
    /** The upload plugin's config for keeping files under `folder`. */
    configFor: (folder) => ({
      provider,
      providerOptions: { baseUrl: url + folder, isPrivate: folder.startsWith('/private/') },
    }),
    stop: () => server.close().closeAllConnections(),
  };
}

module.exports = { init, signUrl, startBucket };
