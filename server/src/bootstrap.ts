import type { Core } from '@strapi/strapi';
import { captureRowEvents } from './capture/row-events';
import { addFieldToRest } from './content-api/rest';
import { flagMappedTypes } from './controllers/mapped-flag';
import { serveWellKnown } from './controllers/well-known';
import { followLocalization, prepareSettings } from './operations/apply-settings';
import { convertIconIds } from './panel/icons';
import { registerPermissions } from './panel/permissions';
import { runtimeOf } from './runtime';
import { checkFilters } from './settings/compile-targets';
import { findUnknownLocales } from './settings/locales';
import { keepTables } from './storage/keep-tables';

export async function bootstrap({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  const { live, writers } = runtimeOf(strapi);
  const context = await live.current();
  await keepTables(strapi);

  // Each throws on a mistake in the file, which stops the boot.
  context.targets();
  context.mappers();
  await checkFilters(strapi, context.settings);
  for (const warning of await findUnknownLocales(strapi, context.targets()))
    context.log.warn(warning);
  for (const { contentType, reason } of context.settings.broken) {
    context.log.warn(`The mapping of ${contentType} needs a change in the panel: ${reason}`);
  }

  await prepareSettings(context);
  await followLocalization(context, await context.defaultLocale());
  await convertIconIds(strapi, live);

  await registerPermissions(strapi);
  context.events.allowWebhooks();
  captureRowEvents(strapi, live, () => writers.wake());
  // A plugin's routes always get a prefix, and this path cannot have one.
  strapi.server.use(serveWellKnown(live));
  strapi.server.use(flagMappedTypes(live));
  addFieldToRest(strapi, live);
  // `strapi export`, `import` and scripts bootstrap too, and must not send anything.
  strapi.server.httpServer.once('listening', () => writers.start({ isServer: true }));
}
