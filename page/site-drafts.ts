// Under private review the site keeps a writer's drafts, so that they follow the writer to another
// device and stay on no shared one. What has not reached the site yet is in this tab's session
// storage, which outlasts a reload and a new sign-in.

import type { SavedDraft, SubmissionForm } from '../shared/contracts/submission-page';
import { call, ConflictError, SignedOutError } from './api';
import { byId, showSignIn } from './dom';
import type { Draft, DraftStore } from './drafts';
import { sessionStore } from './storage';

const SAVE_AFTER_MS = 1_000;
const RETRY_MS = 10_000;

type Identity = Pick<SavedDraft, 'id' | 'revision'>;

/** A change that the site has yet to get. One without a draft is a deletion. */
interface Unsent extends Identity {
  draft?: Draft;
}

export class SiteDrafts implements DraftStore {
  /** A draft's name is its id, until a conflict makes it a copy with another. */
  private readonly identities = new Map<string, Identity>();
  private readonly unsent: Map<string, Draft | undefined>;
  private readonly emptied = new Set<string>();
  private openName?: string;
  private sending = Promise.resolve();
  private timer?: number;
  /** It is called once a conflict has made a copy of a draft. */
  onCopied = () => {};

  constructor(private readonly did: string) {
    const left = sessionStore.get<[string, Unsent][]>(`${did} unsent`) ?? [];
    for (const [name, { id, revision }] of left) this.identities.set(name, { id, revision });
    this.unsent = new Map(left.map(([name, { draft }]) => [name, draft]));
    document.addEventListener('visibilitychange', () => void this.flush());
    addEventListener('beforeunload', (event) => {
      if ([...this.unsent.values()].some(Boolean) && !document.body.ariaBusy)
        event.preventDefault();
    });
  }

  get previousName(): string | undefined {
    const id = sessionStore.get<string>(`${this.did} open draft`);
    return id && this.nameOf(id);
  }

  async listClosed(): Promise<Draft[]> {
    const openId = this.openName && this.identify(this.openName).id;
    const closed = (await this.load()).filter(({ id }) => id !== openId);
    return closed.map((saved) => this.remember(saved)).sort((a, b) => b.editedAt - a.editedAt);
  }

  async open(name: string): Promise<Draft | undefined> {
    const saved = (await this.load()).find(({ id }) => id === this.identify(name).id);
    const draft = this.unsent.get(name) ?? (saved && this.remember(saved));
    if (draft) this.setOpen(draft.name);
    return draft;
  }

  create(rkey: string | undefined, form: SubmissionForm): Promise<Draft> {
    const name = crypto.randomUUID();
    this.setOpen(name);
    return Promise.resolve({ name, rkey, form, editedAt: 0 });
  }

  save(draft: Draft): undefined {
    // A revision in which nothing was typed is not worth one of the writer's drafts.
    this.queue(draft.name, draft.editedAt ? draft : undefined);
  }

  delete({ name }: Draft, { isEmptied } = { isEmptied: false }): void {
    if (isEmptied) this.emptied.add(name);
    else this.emptied.delete(name);
    this.queue(name, undefined);
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    return (this.sending = this.sending.then(() => this.sendAll()));
  }

  private async load(): Promise<SavedDraft[]> {
    await this.flush();
    return (await call('drafts', {})).drafts;
  }

  private setOpen(name: string): void {
    this.openName = name;
    sessionStore.set(`${this.did} open draft`, this.identify(name).id);
    if (this.unsent.size === 0) showStatus('');
  }

  private identify(name: string): Identity {
    return this.identities.get(name) ?? { id: name, revision: 0 };
  }

  /** After a conflict, an id is the name of this tab's copy, so the original needs another. */
  private nameOf(id: string): string {
    const [known] = [...this.identities].find(([, identity]) => identity.id === id) ?? [];
    return known ?? (this.identities.has(id) ? crypto.randomUUID() : id);
  }

  private remember({ id, revision, rkey, form, editedAt }: SavedDraft): Draft {
    const name = this.nameOf(id);
    if (!this.unsent.has(name)) this.identities.set(name, { id, revision });
    return { name, rkey, form, editedAt };
  }

  private queue(name: string, draft: Draft | undefined): void {
    this.unsent.set(name, draft);
    this.keepUnsent();
    if (draft) showStatus('Saving…');
    this.flushAfter(SAVE_AFTER_MS);
  }

  private flushAfter(ms: number): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.flush(), ms);
  }

  private keepUnsent(): void {
    const all = [...this.unsent].map(([name, draft]) => [name, { ...this.identify(name), draft }]);
    sessionStore.set(`${this.did} unsent`, all.length > 0 ? all : undefined);
  }

  /** Deletions go first, since they may make room for a draft that is over the limit. */
  private async sendAll(): Promise<void> {
    for (const [name, draft] of [...this.unsent].sort(
      ([, a], [, b]) => Number(!!a) - Number(!!b),
    )) {
      try {
        await (draft ? this.sendDraft(draft) : this.sendDeletion(name));
        if (this.unsent.get(name) === draft) this.unsent.delete(name);
      } catch (error) {
        if (error instanceof SignedOutError) showSignIn(true);
        else this.flushAfter(RETRY_MS);
        showStatus(`${(error as Error).message} Until it is saved, your text is only in this tab.`);
      }
      this.keepUnsent();
    }
  }

  private async sendDraft(draft: Draft, status = 'Saved.'): Promise<void> {
    const { name, rkey, form, editedAt } = draft;
    const { id, revision } = this.identify(name);
    try {
      const saved = await call('save-draft', { id, revision, rkey, form, editedAt });
      this.identities.set(name, { id, revision: saved.revision });
      if (name !== this.openName) return;
      if (id !== name) sessionStore.set(`${this.did} open draft`, id);
      if (this.unsent.get(name) === draft) showStatus(status);
    } catch (error) {
      if (!(error instanceof ConflictError)) throw error;
      this.identities.set(name, { id: crypto.randomUUID(), revision: 0 });
      await this.sendDraft(draft, `${error.message} What you have here is saved as another draft.`);
      this.onCopied();
    }
  }

  private async sendDeletion(name: string): Promise<void> {
    const { id, revision } = this.identify(name);
    const input = { id, revision, keepsImages: this.emptied.has(name) };
    // A draft that has been changed elsewhere stays, since nobody has asked to delete that text.
    if (revision > 0) await call('delete-draft', input).catch(ignoreConflict);
    this.identities.set(name, { id, revision: 0 });
  }
}

function ignoreConflict(error: unknown): void {
  if (!(error instanceof ConflictError)) throw error;
}

/** A notice would take the focus from the text that is being typed. */
function showStatus(text: string): void {
  byId('save-status').textContent = text;
}
