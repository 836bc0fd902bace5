import type { Core } from '@strapi/strapi';
import { captureDataTransfers } from './capture/data-transfer';
import { captureRowEvents } from './capture/row-events';
import { lockSqliteForAdminWrites } from './capture/sqlite-write-lock';
import { addFieldToRest } from './content-api/rest';
import { flagMappedTypes } from './controllers/mapped-flag';
import { serveWellKnown } from './controllers/well-known';
import { messageOf } from './mapping/problem';
import { warnOfUnusedProxy } from './network/proxy-warning';
import { reviewAddresses } from './operations/address-guard';
import { followLocalization, prepareSettings } from './operations/apply-settings';
import { pathWarnings } from './operations/shared-urls';
import { convertIconIds } from './panel/icons';
import { registerPermissions } from './panel/permissions';
import type { PublishingContext } from './publishing/context';
import { runtimeOf } from './runtime';
import { checkFilters } from './settings/compile-targets';
import { findUnknownLocales } from './settings/locales';
import { keepTables } from './storage/keep-tables';
import { findMissingInternals } from './strapi/internals';

export async function bootstrap({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  const { live, writers, missingInternals } = runtimeOf(strapi);
  const context = await live.current();
  missingInternals.push(...(await findMissingInternals(strapi)));

  // Each throws on a mistake in the file, which stops the boot.
  context.targets();
  context.mappers();

  const steps: (() => unknown)[] = [
    () => keepTables(strapi),
    () => checkFilters(strapi, context.settings),
    () => warnOfMappings(strapi, context),
    () => warnOfUnusedProxy(strapi.config, context.log),
    () => reviewAddresses(context, { isInUse: false }),
    () => prepareSettings(context),
    async () => followLocalization(context, await context.defaultLocale()),
    () => convertIconIds(strapi, live),
    () => registerPermissions(strapi),
    () => context.events.allowWebhooks(),
    () => captureRowEvents(strapi, live, () => writers.wake()),
    () => captureDataTransfers(strapi, live),
    () => lockSqliteForAdminWrites(strapi),
    // A plugin's routes always get a prefix, and this path cannot have one.
    () => strapi.server.use(serveWellKnown(live)),
    () => strapi.server.use(flagMappedTypes(live)),
    () => addFieldToRest(strapi, live),
    // `strapi export`, `import` and scripts bootstrap too, and must not send anything.
    () => strapi.server.httpServer.once('listening', () => writers.start({ isServer: true })),
  ];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      // The site stays up on a Strapi that lacks something. Nothing is sent, and the status says why.
      if (missingInternals.length === 0) throw error;
      context.log.error(messageOf(error));
    }
  }
}

async function warnOfMappings(strapi: Core.Strapi, { targets, settings, log }: PublishingContext) {
  for (const warning of await findUnknownLocales(strapi, targets())) log.warn(warning);
  for (const warning of pathWarnings(targets())) log.warn(warning);
  for (const { contentType, reason } of settings.broken) {
    log.warn(`The mapping of ${contentType} needs a change in the panel: ${reason}`);
  }
}
