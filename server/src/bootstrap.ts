import type { Core } from '@strapi/strapi';
import { captureRowEvents } from './capture/row-events';
import { serveWellKnown } from './controllers/well-known';
import { followLocalization, preparePublications } from './operations/apply-settings';
import { runtimeOf } from './runtime';
import { checkFilters } from './settings/compile-targets';
import { findUnknownLocales, localesOf } from './settings/locales';
import { keepTables } from './storage/keep-tables';

export async function bootstrap({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  const runtime = runtimeOf(strapi);
  await keepTables(strapi);

  // Each throws on a mistake, which stops the boot.
  runtime.targets();
  await checkFilters(strapi, runtime.settings.publications);
  for (const warning of await findUnknownLocales(strapi, runtime.targets()))
    runtime.log.warn(warning);

  for (const { name } of runtime.settings.accountSetups) await runtime.accounts.ensure(name);
  await preparePublications(runtime);
  await followLocalization(runtime, await localesOf(strapi).getDefaultLocale());

  runtime.events.allowWebhooks();
  captureRowEvents(strapi, runtime, () => runtime.writers.wake());
  // A plugin's routes always get a prefix, and this path cannot have one.
  strapi.server.use(serveWellKnown(runtime));
  // `strapi export`, `import` and scripts bootstrap too, and must not send anything.
  strapi.server.httpServer.once('listening', () => runtime.writers.start({ isServer: true }));
}
