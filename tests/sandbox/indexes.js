'use strict';

const get = require('lodash/get');
const { mirrorRepos } = require('./repo-mirror');
const { startXrpcServer, toPage } = require('./xrpc-server');

const COLLECTIONS = [
  'site.standard.graph.subscription',
  'site.standard.graph.recommend',
  'app.bsky.feed.post',
];

/** A stand-in for a relay's list of repos, and for Constellation's backlinks. `claims` are DIDs that it adds to every list. */
async function startIndexes(networks, { pageSize } = {}) {
  const listRepos = mirrorRepos(networks, COLLECTIONS);
  const claims = [];

  const server = await startXrpcServer(async (method, params) => {
    const records = (await listRepos()).flatMap((repo) => repo.records);
    const reply = (field, found) => {
      const { page, cursor } = toPage(
        [...found, ...claims.map((did) => ({ did }))],
        params,
        pageSize,
      );
      return [200, { [field]: page, cursor }];
    };
    if (method === 'com.atproto.sync.listReposByCollection') {
      const matching = records.filter(({ collection }) => collection === params.get('collection'));
      return reply(
        'repos',
        [...new Set(matching.map(({ did }) => did))].map((did) => ({ did })),
      );
    }
    if (method !== 'blue.microcosm.links.getBacklinks')
      return [501, { error: 'MethodNotImplemented' }];
    const [source, path] = params.get('source').split(':');
    const linking = records.filter(
      ({ collection, value }) =>
        collection === source && get(value, path) === params.get('subject'),
    );
    return reply(
      'records',
      linking.map(({ did, collection, uri }) => ({ did, collection, rkey: uri.split('/').at(-1) })),
    );
  });
  return Object.assign(server, { claims });
}

module.exports = { startIndexes };
