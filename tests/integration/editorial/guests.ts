import { createGuest } from '../../sandbox/guest';
import { startNetwork } from '../../sandbox/network';
import { tides } from '../site';

export const CONTRIBUTOR = 'com.example.tides.editorial.contributor';
export const ACCEPTANCE = 'com.example.tides.editorial.acceptance';

let count = 0;

/** A second PDS beside the sandbox's, for guests. */
export function useGuests(sandbox) {
  const guests = {};
  beforeAll(async () => {
    guests.network = await startNetwork({ beside: sandbox.network });
  });
  afterEach(() => guests.network.proxy.heal());
  afterAll(() => guests.network.stop());

  /** Someone who writes for `tides`, and has not been invited. */
  guests.create = (network = guests.network) =>
    createGuest(network, `guest${(count += 1)}`, tides.url);
  return guests;
}

/** The `editorial` service of a site, for the publication `tides`. */
export function createEditor(site) {
  const { editorial } = site.app;
  const publication = tides.key;
  const desk = {
    /** Resolves once the first check of their repo is over. */
    async invite(guest, options) {
      await editorial.addContributor({ publication, actor: guest.handle, ...options });
      await desk.refresh();
      return guest;
    },
    remove: ({ did }) => editorial.removeContributor({ publication, did }),
    /** The service takes no end date that has passed. */
    endInvitation: ({ did }) =>
      site.app.run(
        (strapi, did) =>
          strapi.db
            .connection('atproto_guests')
            .where({ did })
            .update({ expires_at: new Date().toISOString() }),
        did,
      ),
    refresh: (options) => editorial.refresh({ publication, ...options }),
    accept: ({ uri, cid }, options) => editorial.accept({ publication, uri, cid, ...options }),
    requestChanges: ({ uri, cid }, note) =>
      editorial.requestChanges({ publication, uri, cid, note }),
    reject: ({ uri }, note) => editorial.reject({ publication, uri, note }),
    revoke: ({ uri }, note) => editorial.revoke({ publication, uri, note }),
    history: ({ uri }) => editorial.history({ publication, uri }),
    purge: ({ uri }) => editorial.purge({ publication, uri }),
    review: ({ uri }) =>
      site.ask(`GET /submissions/review?${new URLSearchParams({ publication, uri })}`),

    /** How a document stands after a refresh. */
    async find({ uri }) {
      await desk.refresh();
      const { results } = await editorial.listSubmissions({ publication, pageSize: 100 });
      return results.find((item) => item.uri === uri);
    },

    /** What readers get of it. */
    async served({ uri }) {
      const { body } = await site.app.request(
        `/api/atproto/guest-documents?publication=${publication}&pageSize=100`,
      );
      return body.data.find((item) => item.uri === uri);
    },

    async acceptancesOf({ uri }) {
      await site.settled();
      return (await site.account.records(ACCEPTANCE)).filter(
        ({ value }) => value.document.uri === uri,
      );
    },
  };
  return desk;
}
