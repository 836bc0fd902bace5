import type { Core } from '@strapi/strapi';
import { captureDocumentActions } from './capture/document-middleware';
import { extendGraphql } from './content-api/graphql';
import { contentTypes } from './content-types';
import { messageOf } from './mapping/problem';
import { runtimeOf } from './runtime';
import { recordFields } from './settings/field-history';
import { recordStorageVersion, refuseNewerStorage } from './storage/version';

interface Hook {
  register(handler: () => Promise<void>): void;
}

export function register({ strapi }: { strapi: Core.Strapi }): void {
  const { live, writers, missingInternals } = runtimeOf(strapi);
  const install = (name: string, step: () => void) => {
    try {
      step();
    } catch (error) {
      missingInternals.push(`${name}, which failed (${messageOf(error)})`);
    }
  };

  install('documents.use', () => captureDocumentActions(strapi, live, () => writers.wake()));
  install('the hooks on the schema sync', () => {
    const hook = (name: string) => strapi.hook(`strapi::content-types.${name}`) as Hook;
    hook('beforeSync').register(() => refuseNewerStorage(strapi));
    // Sooner than our own bootstrap, since another plugin's may publish.
    hook('afterSync').register(async () => {
      await recordStorageVersion(strapi);
      await recordFields(strapi);
      await live.open();
    });
  });
  install('the GraphQL plugin', () => extendGraphql(strapi, live, Object.keys(contentTypes)));
}
