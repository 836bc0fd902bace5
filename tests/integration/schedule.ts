import { waitFor } from './site';

export const POST = 'app.bsky.feed.post';

/** A site's `schedule` service, with a clock that stands still until it is set. */
export function scheduleOf({ app }) {
  const service = app.service('schedule');
  const readings = () => app.run(() => globalThis.clockReadings);

  return {
    service,

    /** Resolves once both of the schedule's loops have been round at that time. */
    async setClock(time, { wait = true } = {}) {
      await app.run((strapi, now) => {
        globalThis.clockReadings = 0;
        const internal = strapi.plugin('strapi-plugin-atproto').service('internal');
        internal.setClock(async () => ((globalThis.clockReadings += 1), now));
      }, Date.parse(time));
      if (wait) await waitFor(async () => (await readings()) > 2);
    },

    /** Resolves to the held write once it has been published, or has ended otherwise. */
    ended({ id }) {
      const find = () => service.find({ id });
      const hasEnded = ({ status }) => ['published', 'failed', 'cancelled'].includes(status);
      return waitFor(async () => [await find()].find(hasEnded), {
        explain: async () => `${JSON.stringify(await find())}\n${app.output.slice(-2000)}`,
      });
    },

    async send(options) {
      const { id } = await service.create(options);
      return this.ended(await service.release({ id }));
    },
  };
}
