import type { PublicationSettings } from '../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../shared/site-url';
import { toPublicationRecord } from '../mapping/publication';
import { PUBLICATION } from '../mapping/record';
import { Remarks } from '../mapping/remarks';
import type { RemoteRecord, Repo } from '../network/repo';
import type { Resources } from '../resources/resources';
import { isDirect, type Task } from '../sync/outbox';
import type { Answer, Resolution, Source, Wanted } from '../sync/source';
import type { Reservation, States, SyncState } from '../sync/states';
import type { Subject } from '../sync/subject';
import { PUBLICATION_SOURCE, publicationSubject } from './targets';

/** A publication's own record. */
export class PublicationSource implements Source {
  readonly name = PUBLICATION_SOURCE;

  constructor(
    private readonly publications: PublicationSettings[],
    private readonly states: States,
    private readonly resources: Resources,
  ) {}

  readyFor(publications: string[]): Promise<string[]> {
    return Promise.resolve(publications);
  }

  async resolve(tasks: Task[], _: SyncState[], repo: Repo): Promise<Resolution> {
    const answers: Answer[] = [];
    for (const subject of tasks) {
      const publication = this.find(subject);
      if (!publication) continue;

      const { account, icon, name } = publication;
      const purpose = { mode: 'store', repo, refresh: isDirect(subject) } as const;
      const materials = await this.resources.materials(account, purpose);
      const remarks = new Remarks();
      const blob = icon ? remarks.take('its icon', await materials.image(icon)) : undefined;

      const label = `The publication "${name}"`;
      const wanted = {
        ...publicationReservation(publication),
        label,
        record: toPublicationRecord(publication, blob),
        notes: { warnings: remarks.warnings.map((text) => `${label} ${text}`) },
      };
      answers.push({ subject, wanted: [wanted], recheckInMs: remarks.retryInMs });
    }
    return { answers };
  }

  /** Documents point at this key, so once the record was ours no edit makes it another's. */
  recognizes(remote: RemoteRecord, state: SyncState): Promise<boolean> {
    return Promise.resolve(state.cid !== null || this.hasUrlOf(remote, state));
  }

  /** Of several records with the publication's URL the oldest, which others most likely link to. */
  async findExisting(wanted: Wanted, repo: Repo): Promise<string | undefined> {
    // Another of our publications may be just about to move away from that URL.
    const ours = await this.states.of(this.publications.map(({ key }) => publicationSubject(key)));
    const rkeys: string[] = [];
    for await (const record of repo.list(PUBLICATION)) {
      if (this.hasUrlOf(record, wanted)) rkeys.push(record.rkey);
    }
    return rkeys.sort().find((rkey) => !ours.some((state) => state.rkey === rkey));
  }

  private hasUrlOf({ value }: RemoteRecord, subject: Subject): boolean {
    return typeof value.url === 'string' && normalizeSiteUrl(value.url) === this.find(subject)?.url;
  }

  private find(subject: Subject): PublicationSettings | undefined {
    return this.publications.find(({ key }) => key === subject.publication);
  }
}

export function publicationReservation(publication: PublicationSettings): Reservation {
  const now = new Date().toISOString();
  return {
    ...publicationSubject(publication.key),
    slot: '',
    collection: PUBLICATION,
    path: null,
    firstLiveAt: now,
    keyTime: now,
  };
}
