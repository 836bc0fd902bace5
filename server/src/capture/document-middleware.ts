import type { Core } from '@strapi/strapi';
import type { PublishingContext } from '../publishing/context';
import { noteChange, takeSnapshot, type Snapshot } from '../publishing/note-change';
import type { Target } from '../publishing/targets';
import { runIn, type Transaction } from './in-transaction';
import { keepInnermost, type Middleware } from './keep-innermost';

type Action = Parameters<Middleware>[0];
type Localized = { locale?: string | null };

/** Turns editors' actions into marks, each in the transaction of the action itself. */
export function captureDocumentActions(
  strapi: Core.Strapi,
  context: PublishingContext,
  wake: () => void,
) {
  const sharesFields = new WeakMap<Action, { targets: Target[]; documentId: string }>();

  // i18n copies shared fields to the other locales in a middleware of its own, after our
  // transaction. This one is added before it, and so runs after the copy.
  strapi.documents.use(async (action, next) => {
    try {
      return await next();
    } finally {
      const entry = sharesFields.get(action);
      if (entry) await markAgain(entry.targets, entry.documentId);
    }
  });

  keepInnermost(strapi.documents, async (action, next) => {
    if (!changesWhatIsLive(action)) return next();
    const targets = context.targets().filter(({ mapping }) => mapping.model.uid === action.uid);
    if (targets.length === 0) return next();

    return strapi.db.transaction(async (transaction: Transaction) => {
      const isNew = action.action === 'create' || action.action === 'clone';
      const existingId = isNew ? undefined : documentIdIn(action.params);
      const before = existingId ? await takeSnapshot(context, targets, existingId) : undefined;

      const result = await runIn(strapi.db, transaction, next);

      const documentId = documentIdIn(result) ?? existingId;
      if (!documentId) return result;
      const after = await takeSnapshot(context, targets, documentId);
      await noteChange(context, documentId, { before, after });
      transaction.onCommit(wake);

      if (mayAffectOtherLocales(result, after)) {
        sharesFields.set(action, { targets, documentId });
      }
      return result;
    });
  });

  async function markAgain(targets: Target[], documentId: string): Promise<void> {
    try {
      await strapi.db.transaction(async ({ onCommit }: Transaction) => {
        await noteChange(context, documentId, {
          after: await takeSnapshot(context, targets, documentId),
        });
        onCommit(wake);
      });
    } catch (error) {
      // The editor's change is saved by now, and must not be reported as failed.
      context.log.error(`The other locales of ${documentId} need a resync: ${String(error)}`);
    }
  }
}

function changesWhatIsLive({ action, params, contentType }: Action): boolean {
  switch (action) {
    case 'publish':
    case 'unpublish':
    case 'delete':
      return true;
    case 'create':
    case 'update':
    case 'clone':
      return (
        !contentType.options?.draftAndPublish ||
        (params as { status?: string }).status === 'published'
      );
    default:
      // That includes `discardDraft`, which only ever rewrites the draft.
      return false;
  }
}

/** Whether a locale that the action did not write is live, or may be about to pass a filter. */
function mayAffectOtherLocales(result: unknown, snapshot: Snapshot): boolean {
  const written = result as (Localized & { entries?: Localized[] }) | null;
  const source = written?.entries?.[0] ?? written;
  return [...snapshot].some(
    ([{ mapping }, live]) =>
      mapping.model.localized &&
      (mapping.settings.filters ?? live.some(({ locale }) => locale !== source?.locale)),
  );
}

function documentIdIn(value: unknown): string | undefined {
  const documentId = (value as { documentId?: unknown } | null | undefined)?.documentId;
  return typeof documentId === 'string' ? documentId : undefined;
}
