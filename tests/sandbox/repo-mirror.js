'use strict';

const query = async (pds, method, params) =>
  (await fetch(`${pds}/xrpc/com.atproto.${method}?${new URLSearchParams(params)}`)).json();

async function listAll(pds, method, field, params = {}) {
  const items = [];
  for (let cursor; ;) {
    const page = await query(pds, method, { ...params, limit: 100, ...(cursor && { cursor }) });
    items.push(...(page[field] ?? []));
    if (!page[field]?.length || !(cursor = page.cursor)) return items;
  }
}

/** Returns a function that lists the repos on these networks, with their records in `collections`. */
function mirrorRepos(networks, collections) {
  const known = new Map();

  async function read(pds, { did, rev, active }) {
    const earlier = known.get(did);
    if (!active || earlier?.rev === rev) return { records: [], ...earlier, did, active };
    const { handle, collections: present = [] } = await query(pds, 'repo.describeRepo', {
      repo: did,
    });
    const records = [];
    for (const collection of collections.filter((name) => present.includes(name))) {
      const found = await listAll(pds, 'repo.listRecords', 'records', { repo: did, collection });
      records.push(...found.map((record) => ({ ...record, did, collection })));
    }
    known.set(did, { did, rev, handle, records });
    return { ...known.get(did), active };
  }

  return async () => {
    const repos = [];
    for (const { directUrl: pds } of networks) {
      for (const repo of await listAll(pds, 'sync.listRepos', 'repos'))
        repos.push(await read(pds, repo));
    }
    return repos;
  };
}

module.exports = { mirrorRepos };
