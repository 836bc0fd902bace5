import { errors } from '@strapi/utils';
import isEqual from 'lodash/isEqual';
import map from 'lodash/map';
import type { Queued } from '../../../shared/contracts/runs';
import type { ResyncOptions } from '../../../shared/contracts/sync';
import type { PublishingContext } from '../publishing/context';
import { requestSearch } from '../publishing/search-source';
import { outletsOf, publicationSubject, subjectIn, type Outlet } from '../publishing/targets';
import { OWN_RECORD, isPurged } from '../storage/publication-configs';
import { Priority } from '../sync/outbox';
import type { RunScope } from '../sync/runs';
import type { Subject } from '../sync/subject';
import { entryPages } from './entry-pages';
import { guardRemovals } from './removal-guard';
import { guardRenamedFields } from './renamed-fields';
import { queueRun, settleRuns } from './runs';
import { selectPublications, selectOutlets } from './select-targets';

const REPEAT_MS = 60_000;

export async function queueResync(
  context: PublishingContext,
  options: ResyncOptions,
): Promise<Queued> {
  const { outbox, configs, accounts } = context;
  const { force = false, documentId, contentType } = options;
  const targets = selectOutlets(context, options);
  const publications = selectPublications(context, options.publication).filter(
    (publication) => !contentType || targets.some((target) => target.publication === publication),
  );
  const subjects = documentId ? await subjectsOfEntry(context, targets, documentId) : undefined;

  if (!subjects) {
    for (const owner of new Set([...publications, ...map(targets, 'publication')])) {
      const { key, account } = owner;
      const types = targets.flatMap(({ publication, mapping }) =>
        publication.key === key ? mapping.model.uid : [],
      );
      await configs.set(key, 'purged', [OWN_RECORD, ...types], false);
      // Before anything is queued, since the writer starts on it at once.
      await guardRemovals(context, owner, { ifUnqueued: true });
      await guardRenamedFields(context, owner);
      // The PDS may have been upgraded since it refused a record.
      if (force) await accounts.update(account, { maxRequestBytes: null });
    }
    await requestSearch(context, map(publications, 'key'));
    await context.connections.retryRefused();
  }
  // Were the publication's record missing, its documents would wait for ever.
  await outbox.mark(map(publications, 'key').map(publicationSubject), {
    priority: Priority.publication,
    force,
  });

  if (subjects) {
    await outbox.mark(subjects, { priority: Priority.live, force });
    return { queued: subjects.length, run: null };
  }
  async function* pages() {
    for await (const page of entryPages(context, targets)) yield { ...page, force };
  }
  return queueRun(context, 'backfill', scopesOf(targets), pages());
}

/** The run that the same request started a moment ago, as when its answer was lost. */
export async function findRepeatedResync(
  context: PublishingContext,
  { publication, contentType, documentId, force }: ResyncOptions,
): Promise<Queued | undefined> {
  if (documentId ?? force) return undefined;
  await settleRuns(context);
  const scopes = scopesOf(outletsOf(context)).filter(
    (scope) =>
      (publication ?? scope.publication) === scope.publication &&
      (contentType ?? scope.contentType) === scope.contentType,
  );
  const run = (await context.runs.open()).find(
    (open) =>
      open.kind === 'backfill' &&
      open.state === 'running' &&
      Date.now() - open.startedAt < REPEAT_MS &&
      scopes.length > 0 &&
      isEqual(open.scopes, scopes),
  );
  return run && { queued: run.total, run: run.id };
}

function scopesOf(outlets: Outlet[]): RunScope[] {
  return outlets.map(({ publication, mapping }) => ({
    publication: publication.key,
    contentType: mapping.model.uid,
  }));
}

export async function subjectsOfEntry(
  context: PublishingContext,
  targets: Outlet[],
  documentId: string,
): Promise<Subject[]> {
  const subjects: Subject[] = [];
  let wasPurged = false;
  for (const target of targets) {
    const subject = subjectIn(target, documentId);
    const states = await context.states.of([subject]);
    if (states.length === 0 && !(await context.entries.exists(target.mapping, documentId)))
      continue;
    const config = await context.configs.find(subject.publication);
    if (isPurged(config, target.mapping.model.uid)) wasPurged = true;
    else subjects.push(subject);
  }
  if (subjects.length > 0) return subjects;
  throw wasPurged
    ? new errors.ValidationError('Its mapping has been purged. Resync the whole content type.')
    : new errors.NotFoundError(`No mapped entry has the documentId "${documentId}".`);
}
