import type { Core } from '@strapi/strapi';
import { settingsHashOf } from '../operations/apply-settings';
import { diagnose } from '../operations/doctor';
import { overview } from '../operations/overview';
import { report } from '../operations/report';
import { runtimeOf } from '../runtime';

export type InternalService = ReturnType<typeof internal>;

/** For the command line, which is bundled apart. It is not a public API. */
export const internal = ({ strapi }: { strapi: Core.Strapi }) => ({
  report: () => report(runtimeOf(strapi)),
  overview: () => overview(runtimeOf(strapi)),
  diagnose: () => diagnose(runtimeOf(strapi)),
  hasUrgentWork: () => runtimeOf(strapi).outbox.hasUrgent(),

  /** Whether a running writer would do queued work by other settings than this process has. */
  async hasOtherWriterSettings() {
    const runtime = runtimeOf(strapi);
    for (const { name } of runtime.settings.accountSetups) {
      const stored = (await runtime.accounts.find(name))?.settingsHash;
      const differs = stored && stored !== settingsHashOf(runtime, name);
      if (differs && (await runtime.accounts.isLeased(name))) return true;
    }
    return false;
  },

  /** If a server is the writer, these only stand by. Resolves once the accounts' states are fresh. */
  async startWriters() {
    const { writers, settings } = runtimeOf(strapi);
    writers.start({ isServer: false });
    await Promise.all(settings.accountSetups.map(({ name }) => writers.introduced(name)));
  },
});
