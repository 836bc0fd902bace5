// Drafts are what a writer has typed and not submitted. Under public review, each is kept in local
// storage under a name of its own.
// The tab that has a draft open holds a Web Lock on that name, so no two tabs ever
// write to the same draft, and the browser frees the draft when its tab closes.

import type { SubmissionForm } from '../shared/contracts/submission-page';
import { PAGE_URL } from './api';
import { localStore, sessionStore } from './storage';

export interface Draft {
  /** In local storage it is `<did> form <rkey> <id>`, where a draft that version 0.1 stored has no id. */
  name: string;
  /** The record key of the submission that the draft revises. */
  rkey: string | undefined;
  form: SubmissionForm;
  /** The time is in Unix milliseconds, or zero for a revision in which nothing was typed. */
  editedAt: number;
}

type StoredDraft = SubmissionForm & Partial<Pick<Draft, 'editedAt'>>;

/** One writer's drafts, of which this tab has one open. */
export interface DraftStore {
  /** The name of the draft that this tab had open before it was reloaded. */
  readonly previousName: string | undefined;
  /** Lists the drafts that are not open, the last edited first. */
  listClosed(): Promise<Draft[]>;
  /** Opens a draft in this tab, unless it is gone or cannot be shared with another tab. */
  open(name: string): Promise<Draft | undefined>;
  /** Opens a new draft in this tab. It is not stored until it is saved. */
  create(rkey: string | undefined, form: SubmissionForm): Promise<Draft>;
  /** Returns a warning if the draft cannot be kept whole. */
  save(draft: Draft): string | undefined;
  /** The images of a draft that was only emptied are kept, since an undo brings their addresses back. */
  delete(draft: Draft, options?: { isEmptied: boolean }): void;
  /** Resolves once every save and deletion so far has been tried. */
  flush(): Promise<void>;
}

const NOT_STORED =
  'This browser cannot keep your text. Copy it somewhere before you leave the page or sign in again.';
const COVER_NOT_STORED =
  'This browser has no room to keep the cover. Choose it again if you leave the page or sign in again.';

export class LocalDrafts implements DraftStore {
  private readonly prefix: string;
  /** The lock on the draft that is open in this tab. */
  private openDraft?: { name: string; release: () => void };

  constructor(private readonly did: string) {
    this.prefix = `${did} form `;
  }

  get previousName(): string | undefined {
    return sessionStore.get<string>(`${this.did} draft`);
  }

  async listClosed(): Promise<Draft[]> {
    const { held = [] } = await navigator.locks.query().catch((): LockManagerSnapshot => ({}));
    // A lock that this tab has just released may still be listed.
    const tab = held.find((lock) => lock.name === toLockName(this.openDraft?.name ?? ''))?.clientId;
    const isOpenElsewhere = (name: string) =>
      held.some((lock) => lock.name === toLockName(name) && lock.clientId !== tab);
    return localStore
      .listNames(this.prefix)
      .filter((name) => name !== this.openDraft?.name && !isOpenElsewhere(name))
      .flatMap((name) => this.read(name) ?? [])
      .sort((a, b) => b.editedAt - a.editedAt);
  }

  async open(name: string): Promise<Draft | undefined> {
    return this.read(name) && (await this.lock(name)) ? this.read(name) : undefined;
  }

  async create(rkey: string | undefined, form: SubmissionForm): Promise<Draft> {
    const name = `${this.prefix}${rkey ?? ''} ${crypto.randomUUID()}`;
    await this.lock(name);
    return { name, rkey, form, editedAt: 0 };
  }

  private read(name: string): Draft | undefined {
    const stored = localStore.get<StoredDraft>(name);
    if (!stored) return undefined;
    const { editedAt = 1, ...form } = stored;
    const [rkey] = name.slice(this.prefix.length).split(' ');
    return { name, rkey: rkey || undefined, form, editedAt };
  }

  save({ name, form, editedAt }: Draft): string | undefined {
    const stored: StoredDraft = { ...form, editedAt };
    if (localStore.set(name, stored)) return undefined;
    const cover = this.read(name)?.form.cover ?? '';
    return localStore.set(name, { ...stored, cover }) ? COVER_NOT_STORED : NOT_STORED;
  }

  flush(): Promise<void> {
    return Promise.resolve();
  }

  delete({ name }: Draft): void {
    localStore.set(name, undefined);
  }

  /** Takes the lock on a draft. On success, it releases the draft that was open before. */
  private async lock(name: string): Promise<boolean> {
    const release = await new Promise<(() => void) | undefined>((resolve) => {
      const hold = (lock: Lock | null) =>
        lock ? new Promise<void>((end) => resolve(end)) : resolve(undefined);
      // A browser that forbids locks forbids storage too, so there is nothing to protect.
      navigator.locks
        .request(toLockName(name), { ifAvailable: true }, hold)
        .catch(() => resolve(() => {}));
    });
    if (!release) return false;
    this.openDraft?.release();
    this.openDraft = { name, release };
    sessionStore.set(`${this.did} draft`, name);
    return true;
  }
}

function toLockName(name: string): string {
  return `${PAGE_URL} ${name}`;
}
