import { DOCUMENT_SOURCE, postSubject } from '../publishing/targets';
import type { Announcement, Article } from '../storage/announcements';
import type { StateTable } from '../sync/state-table';
import type { SyncState } from '../sync/states';
import type { Subject } from '../sync/subject';

export function documentSubject({ publication, subject }: Article): Subject {
  return { source: DOCUMENT_SOURCE, publication, subject };
}

export async function documentState(
  states: StateTable,
  article: Article,
): Promise<SyncState | undefined> {
  return (await states.of([documentSubject(article)])).find(({ slot }) => slot === article.slot);
}

export async function postState(
  states: StateTable,
  row: Announcement,
): Promise<SyncState | undefined> {
  return (await states.of([postSubject(row)])).find(({ slot }) => slot === row.dueAt);
}
