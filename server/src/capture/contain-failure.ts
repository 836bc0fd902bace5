import type { Core } from '@strapi/strapi';
import type { Transaction } from './in-transaction';

const OTHERS_WRITE = /^\s*(insert into|update|delete from) (?!("[^"]+"\.)?"atproto_)/i;
let savepoints = 0;

/**
 * Runs the plugin's own `work` in an editor's transaction. If it fails, that resolves to the error,
 * and the transaction can still be committed. It rejects only if the save is lost in any case.
 */
export async function containFailure<Result>(
  db: Core.Strapi['db'],
  { trx }: Transaction,
  work: () => Promise<Result>,
): Promise<{ result: Result; error?: undefined } | { result?: undefined; error: Error }> {
  // On PostgreSQL, one failed statement fails all that follow, unless it is rolled back.
  const savepoint = db.dialect.client === 'postgres' ? `atproto_${(savepoints += 1)}` : undefined;
  // A bulk publish runs its entries side by side, and a rollback would undo the others' saves too.
  let isShared = false;
  const watch = ({ sql }: { sql: string }) => void (isShared ||= OTHERS_WRITE.test(sql));
  if (savepoint) {
    trx.setMaxListeners(0).on('query', watch);
    await trx.raw(`savepoint ${savepoint}`);
  }

  try {
    return { result: await work() };
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    // MySQL and SQLite have undone the whole transaction by now.
    if (/^(ER_LOCK_DEADLOCK|SQLITE_(FULL|IOERR|NOMEM))/.test(String(Reflect.get(error, 'code'))))
      throw error;
    if (savepoint && !isShared) await trx.raw(`rollback to savepoint ${savepoint}`);
    if (savepoint && isShared) await trx.raw('select 1').catch(() => Promise.reject(error));
    return { error };
  } finally {
    trx.off('query', watch);
  }
}
