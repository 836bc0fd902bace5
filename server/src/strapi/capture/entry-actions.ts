import type { Core, Modules } from '@strapi/strapi';
import { Database } from '../database';
import { answerProbe } from '../internals';
import { containFailure, runIn, type Transaction } from './transactions';

type Action = Parameters<Middleware>[0];
type Localized = { locale?: string | null };

/**
 * On SQLite these actions take the write lock first, or our command line could fail them by writing
 * meanwhile.
 */
const WRITES = ['create', 'update', 'clone', 'delete', 'publish', 'unpublish', 'discardDraft'];

/** An editor's action that changes what is live. */
export interface EntryAction {
  contentType: string;
  name: Action['action'];
  /** It is undefined for an action that makes a new entry. */
  documentId?: string;
  isLocalized: boolean;
  /** It is false in a script, where no server has started. */
  isInServer: boolean;
}

/** What an interceptor can do in the transaction of an action. */
export interface ActionTransaction {
  /** Performs the action, and resolves to the entry that it wrote. */
  save(): Promise<{ documentId?: string; locale?: string | null }>;
  /** Resolves to the error of `work` if it fails, and leaves the transaction usable. */
  contain<Result>(work: () => Promise<Result>): ReturnType<typeof containFailure<Result>>;
  onCommit(callback: () => void): void;
  /** Runs `work` after the commit, once i18n has copied shared fields to the other locales. */
  afterLocalesSynced(work: () => Promise<void>): void;
}

/** Resolves to the function that wraps the action, or to undefined if the action is of no concern. */
export type ActionInterceptor = (
  action: EntryAction,
) => Promise<((transaction: ActionTransaction) => Promise<void>) | undefined>;

/**
 * Wraps editors' actions in a transaction, so that the plugin's rows are stored with the save or
 * not at all. It takes two document middlewares, whose order matters. The inner one opens the
 * transaction and stays behind every other middleware, so that nobody else's code runs in there.
 * But i18n copies shared fields to an entry's other locales in a middleware of its own, after that
 * transaction has ended. The outer one is added before i18n's, and so gets its turn after the copy.
 */
export function interceptEntryActions(strapi: Core.Strapi, intercept: ActionInterceptor): void {
  const db = new Database(strapi.db);
  const followUps = new WeakMap<Action, () => Promise<void>>();

  strapi.documents.use(async (action, next) => {
    try {
      return answerProbe(action) ?? (await next());
    } finally {
      await followUps.get(action)?.();
    }
  });

  keepInnermost(strapi.documents, async (action, next) => {
    const needsLock = db.isSqlite && WRITES.includes(action.action);
    // In a caller's transaction, SQLite would not wait for the lock once the settings had been read.
    const locksFirst = needsLock && strapi.db.inTransaction();
    if (locksFirst) await db.waitToWrite();

    const wrap = changesWhatIsLive(action)
      ? await intercept(toEntryAction(strapi, action))
      : undefined;
    if (!wrap && !needsLock) return next();

    return strapi.db.transaction(async (transaction: Transaction) => {
      if (!locksFirst) await db.waitToWrite();
      const save = () => runIn(strapi.db, transaction, next);
      if (!wrap) return save();

      let result: Awaited<ReturnType<typeof next>> = null;
      await wrap({
        async save() {
          result = await save();
          const written = result as (Localized & { entries?: Localized[] }) | null;
          return {
            documentId: documentIdIn(result),
            locale: (written?.entries?.[0] ?? written)?.locale,
          };
        },
        contain: (work) => containFailure(strapi.db, transaction, work),
        onCommit: (callback) => transaction.onCommit(callback),
        afterLocalesSynced: (work) => followUps.set(action, work),
      });
      return result;
    });
  });
}

function toEntryAction(
  { server }: Core.Strapi,
  { action: name, uid, params, contentType }: Action,
): EntryAction {
  const { i18n } = (contentType.pluginOptions ?? {}) as { i18n?: { localized?: boolean } };
  return {
    contentType: uid,
    name,
    documentId: name === 'create' || name === 'clone' ? undefined : documentIdIn(params),
    isLocalized: i18n?.localized === true,
    isInServer: server.httpServer.listening,
  };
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
      // `discardDraft` ends up here too, since it only ever rewrites the draft.
      return false;
  }
}

function documentIdIn(value: unknown): string | undefined {
  const documentId = (value as { documentId?: unknown } | null | undefined)?.documentId;
  return typeof documentId === 'string' ? documentId : undefined;
}

export type Middleware = Modules.Documents.Middleware.Middleware;

/**
 * Adds `middleware`, and keeps it behind every one that is added later. It opens a transaction, in
 * which another middleware's raw query would hang SQLite, and another's error would undo the
 * editor's save.
 *
 * Strapi walks its list by index while an action runs, so moving ours along in that list would make
 * an action that is under way run it twice. Later middlewares go on a list of ours, which each
 * action copies.
 */
function keepInnermost(documents: Core.Strapi['documents'], middleware: Middleware): void {
  // Strapi's types promise a chainable `use`, but it returns a function that removes the
  // middleware.
  const service = documents as unknown as { use: (middleware: Middleware) => () => void };
  const later = new Set<{ run: Middleware }>();

  service.use((action, last) => {
    const chain = [...[...later].map(({ run }) => run), middleware];
    const runFrom = async (index: number): Promise<unknown> => {
      const run = chain[index];
      return run ? run(action, (() => runFrom(index + 1)) as typeof last) : last();
    };
    return runFrom(0) as ReturnType<Middleware>;
  });
  service.use = (run) => {
    const added = { run };
    later.add(added);
    return () => void later.delete(added);
  };
}
