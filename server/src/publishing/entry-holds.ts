// What a hold means for an entry's records. The `schedule` folder makes and releases holds.

import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import maxBy from 'lodash/maxBy';
import type { Entry, Model } from '../mapping/model';
import { WAITING, type Hold, type HoldTable } from '../storage/holds';
import type { Subject } from '../sync/subject';
import type { Entries } from './entries';
import { entryName } from './targets';

type Place = Pick<Subject, 'publication' | 'subject'>;

export class EntryHolds {
  private readonly bySubject: Record<string, Hold[]>;

  private constructor(holds: Hold[]) {
    this.bySubject = groupBy(holds, 'subject');
  }

  /** Read them after the entries: a hold that was made before a publish is then never missed. */
  static async of(table: HoldTable, subjects: Pick<Subject, 'subject'>[]): Promise<EntryHolds> {
    return new EntryHolds(await table.ofEntries(map(subjects, 'subject')));
  }

  isHeld(place: Place): boolean {
    return this.on(place).some(({ status }) => WAITING.includes(status));
  }

  /** Cancelling a hold must not send what it held. Publishing again, or a release, does. */
  isWithheld(place: Place, { publishedAt }: Entry): boolean {
    const last = maxBy(this.on(place), (hold) => hold.withheldAt ?? hold.releasedAt ?? 0);
    return !!last?.withheldAt && Date.parse(publishedAt ?? '') <= last.withheldAt;
  }

  /** Whether the record of this live locale is to stay as it is. */
  keeps(place: Place, entry: Entry): boolean {
    return this.isHeld(place) || this.isWithheld(place, entry);
  }

  waitingOn(subject: string): Hold[] {
    return (this.bySubject[subject] ?? []).filter(({ status }) => WAITING.includes(status));
  }

  private on({ publication, subject }: Place): Hold[] {
    return (this.bySubject[subject] ?? []).filter(
      (hold) => (hold.publication ?? publication) === publication,
    );
  }
}

/** After an unpublish or a delete. A draft that loses a locale keeps its hold. */
export async function cancelHoldsIfGone(
  { holds, entries }: { holds: HoldTable; entries: Entries },
  model: Model,
  { documentId, wasLive }: { documentId: string; wasLive: boolean },
): Promise<void> {
  const subject = entryName(model.uid, documentId);
  const waiting = map((await EntryHolds.of(holds, [{ subject }])).waitingOn(subject), 'key');
  if (waiting.length === 0) return;

  if (!(await entries.exists({ model }, documentId))) {
    await holds.cancelWaiting(waiting, 'The entry was deleted.');
  } else if (wasLive && !(await entries.isPublished(model, documentId))) {
    await holds.cancelWaiting(waiting, 'The entry was unpublished.');
  }
}
