import type { Core } from '@strapi/strapi';
import type { PublishingContext } from '../publishing/context';
import { dependencyTypes, findDependents, markDependents } from '../publishing/dependents';
import type { Subject } from '../sync/subject';

interface RowEvent {
  model: { uid: string };
  params: { where?: { locale?: unknown } };
  result?: { id?: number } | null;
  /** Passed from the hook before a query to the one after it. */
  state: { dependents?: Subject[] };
}

/** Turns into marks what Strapi changes without its document service: media, users and locales. */
export function captureRowEvents(
  strapi: Core.Strapi,
  context: PublishingContext,
  wake: () => void,
) {
  const dependencies = [...dependencyTypes(context)];
  const mapped = context.targets().map(({ mapping }) => mapping.model.uid);

  /** The change is the editor's, and must not fail because of us. */
  const safely = (handle: (event: RowEvent) => Promise<void>) => (event: unknown) =>
    handle(event as RowEvent).catch((error: unknown) => {
      const { uid } = (event as RowEvent).model;
      context.log.error(`What shows a changed ${uid} needs a resync: ${String(error)}`);
    });

  async function remember({ model, params, state }: RowEvent, andSelf = false) {
    state.dependents = await findDependents(context, model.uid, params.where ?? {}, { andSelf });
  }
  async function mark(subjects: Subject[] = []) {
    await markDependents(context, subjects);
    if (subjects.length > 0) wake();
  }
  const markRemembered = safely(({ state }) => mark(state.dependents));
  const markWritten = safely(async ({ model, result }) => {
    if (result?.id) await mark(await findDependents(context, model.uid, { id: result.id }));
  });

  strapi.db.lifecycles.subscribe({
    models: dependencies.filter((uid) => !uid.startsWith('api::')),
    afterCreate: markWritten,
    afterUpdate: markWritten,
    beforeDelete: safely(remember),
    afterDelete: markRemembered,
  });

  // This is how a locale's entries go when it is deleted.
  strapi.db.lifecycles.subscribe({
    models: [...dependencies, ...mapped],
    beforeDeleteMany: safely(async (event) => {
      if (typeof event.params.where?.locale === 'string') await remember(event, true);
    }),
    afterDeleteMany: markRemembered,
  });
}
