import groupBy from 'lodash/groupBy';
import keyBy from 'lodash/keyBy';
import min from 'lodash/min';
import partition from 'lodash/partition';
import { UnavailableError } from '../network/errors';
import { allowsScope } from '../network/oauth/granted-scopes';
import type { Repo } from '../network/repo';
import { forSending, type Purpose } from '../resources/resources';
import { isPurged } from '../storage/publication-configs';
import { breather } from '../sync/breather';
import type { Task } from '../sync/outbox';
import type { Quota } from '../sync/quota';
import type { Answer, Resolution, Source } from '../sync/source';
import { slotKey, type SyncState } from '../sync/states';
import { subjectKey, type Subject } from '../sync/subject';
import type { PublishingContext } from './context';
import { EntryHolds } from './entry-holds';
import { KeyClaims } from './key-claims';
import { isForeign } from './receipts';
import { mapperScopes } from './scopes';
import { MAPPER_SOURCE, entryOf, sendersOf, type MapperOutlet } from './targets';
import { heedOtherWriters, isAsReceived } from './two-way';
import { slotOf } from './wanted-document';
import { wantedRecord, type MapperAnswer, type WantedRecord } from './wanted-record';

/** Files take time. After this long what is ready is sent, and newer edits get their turn. */
const ROUND_MS = 2_000;
/** Entries that refer to each other would wait for ever. */
const MAX_DEFERRALS = 3;

/** The records that mappers make of an entry: one for each of its live locales. */
export class MapperSource implements Source {
  readonly name = MAPPER_SOURCE;
  private readonly deferrals = new Map<string, number>();

  constructor(private readonly context: PublishingContext) {}

  async readyFor(keys: string[]): Promise<string[]> {
    const { lexicons, settings } = this.context;
    const ready: string[] = [];
    for (const mapper of sendersOf(this.context)) {
      const { key, account } = mapper.publication;
      if (!keys.includes(key)) continue;
      if ((await lexicons.soon(mapper.mapping.settings.collection)) instanceof UnavailableError)
        continue;
      const granted = settings.panel.grants[account]?.scopes;
      const needed = granted ? await mapperScopes(this.context, mapper) : [];
      if (needed.every((scope) => allowsScope(granted, scope))) ready.push(key);
    }
    return ready;
  }

  async resolve(tasks: Task[], states: SyncState[], repo: Repo, quota: Quota): Promise<Resolution> {
    const purpose = forSending(tasks, repo, quota);
    const deadline = Date.now() + ROUND_MS;
    const claims = new KeyClaims(this.context, repo.did);
    const answers: Answer[] = [];
    const reached = new Set<Subject>();

    for await (const { mapper, answer } of this.answer(tasks, states, { purpose })) {
      const own = states.filter((state) => subjectKey(state) === subjectKey(answer.subject));
      const heeded = await heedOtherWriters(this.context, mapper, answer, { states: own, repo });
      const placed = await claims.place(mapper, heeded, own);
      if (await this.shouldDefer(placed)) continue;
      answers.push(placed);
      reached.add(answer.subject);
      if (Date.now() > deadline) break;
    }
    return { answers, postponed: tasks.filter((task) => !reached.has(task)) };
  }

  /** What `resolve` would answer, as far as that is known without the PDS. */
  async foresee(subjects: Subject[], states: SyncState[], inquiry: { evenIfPurged?: boolean }) {
    const answers: Answer[] = [];
    const purpose = { mode: 'recall' } as const;
    for await (const { answer } of this.answer(subjects, states, { ...inquiry, purpose })) {
      answers.push(answer);
    }
    return answers;
  }

  /** A key follows from its entry, so whatever is at it is the entry's record. */
  recognizes(): Promise<boolean> {
    return Promise.resolve(true);
  }

  private async *answer(
    subjects: Subject[],
    states: SyncState[],
    { purpose, evenIfPurged }: { purpose: Purpose; evenIfPurged?: boolean },
  ): AsyncGenerator<{ mapper: MapperOutlet; answer: MapperAnswer }> {
    const { context } = this;
    const known = keyBy(states, slotKey);
    const bySubject = groupBy(states, subjectKey);
    const pause = breather();

    for (const mapper of sendersOf(context)) {
      const { publication, mapping } = mapper;
      const own = subjects.filter((subject) => subject.publication === publication.key);
      if (own.length === 0) continue;
      const isOff =
        !evenIfPurged && isPurged(await context.configs.find(publication.key), mapping.model.uid);
      const ids = own
        .map((subject) => entryOf(subject).documentId)
        .filter((id) => !isOff && !isForeign(id));
      const live = groupBy(await context.entries.live(mapping, ids), 'documentId');
      const holds = await EntryHolds.of(context.holds, own);
      const lexicon = await context.lexicons.get(mapping.settings.collection);
      const supplier = await context.resources.materials(publication.account, purpose);

      for (const subject of own) {
        await pause();
        const entries = live[entryOf(subject).documentId] ?? [];
        if (
          !isOff &&
          (await isAsReceived(context, mapper, {
            subject,
            entries,
            states: bySubject[subjectKey(subject)] ?? [],
          }))
        ) {
          yield { mapper, answer: { subject } };
          continue;
        }
        const [held, free] = partition(entries, (entry) => holds.keeps(subject, entry));
        const wanted: WantedRecord[] = [];
        for (const entry of free) {
          const state = known[slotKey({ ...subject, slot: slotOf(entry) })];
          wanted.push(await wantedRecord(entry, { context, mapper, lexicon, supplier }, state));
        }
        const recheckInMs = min(wanted.map(({ retryInMs }) => retryInMs));
        yield { mapper, answer: { subject, wanted, kept: held.map(slotOf), recheckInMs } };
      }
    }
  }

  /** What it waits for is queued, so the next round may do without a failure or a second write. */
  private async shouldDefer({ subject, wanted = [] }: MapperAnswer): Promise<boolean> {
    const key = subjectKey(subject);
    const count = this.deferrals.get(key) ?? 0;
    const queued = await this.context.outbox.marked(wanted.flatMap(({ awaits }) => awaits));
    const isDeferred = queued.size > 0 && count < MAX_DEFERRALS;
    if (isDeferred) this.deferrals.set(key, count + 1);
    else this.deferrals.delete(key);
    return isDeferred;
  }
}
