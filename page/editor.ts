import type { SubmissionForm } from '../shared/contracts/submission-page';
import { call, IS_PRIVATE } from './api';
import { handleBodyInput } from './body-input';
import { action, byId, createElement, rowButton, showNotice } from './dom';
import { LocalDrafts, type Draft, type DraftStore } from './drafts';
import { readImage } from './image-files';
import { moveDraftsToBrowser, moveDraftsToSite } from './move-drafts';
import { SiteDrafts } from './site-drafts';
import { sessionStore } from './storage';

const FIELDS = ['title', 'description', 'tags', 'path', 'markdown'] as const;
const EMPTY_FORM: SubmissionForm = {
  title: '',
  description: '',
  tags: '',
  path: '',
  markdown: '',
  cover: '',
  version: '',
};
const REVISED_ELSEWHERE =
  'This article has been revised elsewhere. Load that version, in place of what you have here?';
const NOT_AVAILABLE = 'That draft is open in another tab, or has been submitted or deleted there.';

const input = (id: string) => byId<HTMLInputElement>(id);

/** Manages the article form, and the list of other drafts that can be loaded into it. */
export class Editor {
  private warning: string | undefined;

  private constructor(
    private readonly drafts: DraftStore,
    /** The draft's form also holds the cover and the version, which have no text input. */
    private draft: Draft,
  ) {
    for (const name of FIELDS) input(name).oninput = () => this.edit(this.form);
    input('note').oninput = () => this.setNote(this.note);
    handleBodyInput(byId('markdown'));
    input('cover').onchange = action(() => this.onCoverChosen());
    byId('remove-cover').onclick = action(() => this.fill({ ...this.form, cover: '' }));
  }

  /** A reloaded tab gets its own draft back. A new tab gets the latest closed draft. */
  static async start(did: string): Promise<Editor> {
    const drafts = IS_PRIVATE ? new SiteDrafts(did) : new LocalDrafts(did);
    await (IS_PRIVATE ? moveDraftsToSite(did) : moveDraftsToBrowser(drafts));
    const name =
      drafts.previousName ?? (await drafts.listClosed()).find(({ editedAt }) => editedAt)?.name;
    const draft =
      (name && (await drafts.open(name))) || (await drafts.create(undefined, EMPTY_FORM));
    const editor = new Editor(drafts, draft);
    if (drafts instanceof SiteDrafts)
      drafts.onCopied = () => void editor.listOtherDrafts().catch(() => {});
    await editor.load(draft);
    return editor;
  }

  /** The record key of the submission that is being revised. */
  get rkey(): string | undefined {
    return this.draft.rkey;
  }

  get form(): SubmissionForm {
    const typed = FIELDS.map((name) => [name, input(name).value] as const);
    return { ...this.draft.form, ...Object.fromEntries(typed) };
  }

  /** The note to the editors belongs to the open draft, and outlasts a reload of this tab. */
  get note(): string {
    return input('note').value;
  }

  setNote(note: string): void {
    if (note !== this.note) input('note').value = note;
    sessionStore.set(`note ${this.draft.name}`, note || undefined);
  }

  get isEmpty(): boolean {
    const { form } = this;
    return !form.cover && FIELDS.every((name) => !form[name].trim());
  }

  /** Resolves once what has been typed is stored, as far as it can be. */
  flush(): Promise<void> {
    return this.drafts.flush();
  }

  /** Opens a submission for revision. A draft with unsubmitted changes wins over `start`. */
  async revise(rkey: string, start: SubmissionForm): Promise<void> {
    const draft = this.rkey === rkey ? this.draft : await this.openLast(rkey, start);
    const isOutdated = draft.form.version !== start.version;
    const isReplaced = !draft.editedAt || (isOutdated && confirm(REVISED_ELSEWHERE));
    await this.load(
      isReplaced
        ? { ...draft, form: start, editedAt: 0 }
        : { ...draft, form: { ...draft.form, version: start.version } },
    );
  }

  fill(form: SubmissionForm): void {
    this.show(form);
    this.edit(form);
  }

  /** Deletes the open draft. After a revision, the form goes back to the draft of a new article. */
  async close(): Promise<void> {
    const closing = this.draft;
    const next = await (closing.rkey
      ? this.openLast(undefined, EMPTY_FORM)
      : this.drafts.create(undefined, EMPTY_FORM));
    this.drafts.delete(closing);
    await this.load(next);
  }

  /** Keeps the form's content, as a revision of the article that has just been submitted. */
  async continueAsRevision({ rkey, version }: { rkey: string; version: string }): Promise<void> {
    const next = await this.drafts.create(rkey, EMPTY_FORM);
    const { note } = this;
    this.drafts.delete(this.draft, { isEmptied: true });
    await this.load({ ...next, form: { ...this.form, version }, editedAt: Date.now() });
    this.setNote(note);
  }

  /** Opens the last closed draft of a submission or of a new article, or else begins one. */
  private async openLast(rkey: string | undefined, start: SubmissionForm): Promise<Draft> {
    const last = (await this.drafts.listClosed()).find((draft) => draft.rkey === rkey);
    return (last && (await this.drafts.open(last.name))) ?? this.drafts.create(rkey, start);
  }

  private async load(draft: Draft): Promise<void> {
    const { rkey, form } = draft;
    this.draft = draft;
    this.show(form);
    this.save();
    this.setNote(sessionStore.get<string>(`note ${draft.name}`) ?? '');
    byId('editor-title').textContent = rkey ? 'Revise your article' : 'New article';
    byId('editors-note').textContent = '';
    byId('pick').hidden = !!rkey;
    byId('discard').hidden = !rkey;
    await this.listOtherDrafts();
  }

  async listOtherDrafts(): Promise<void> {
    const others = (await this.drafts.listClosed()).filter(({ editedAt }) => editedAt);
    const rows = others.map((draft) => {
      const name = draft.form.title.trim() || draft.form.markdown.trim().slice(0, 60) || 'Untitled';
      const title = draft.rkey ? `${name} (a revision)` : name;
      return createElement(
        'li',
        { className: 'row' },
        createElement('span', { dir: 'auto' }, title),
        rowButton('Continue', title, () => this.resume(draft)),
        rowButton('Delete', title, () => this.delete(draft, title)),
      );
    });
    byId('draft-list').replaceChildren(...rows);
    byId('drafts').hidden = rows.length === 0;
  }

  private async resume({ name }: Draft): Promise<void> {
    const draft = await this.drafts.open(name);
    await (draft ? this.load(draft) : this.listOtherDrafts());
    byId('editor-title').focus();
    showNotice(...(draft ? [] : [NOT_AVAILABLE]));
  }

  private async delete(draft: Draft, title: string): Promise<void> {
    if (!confirm(`Delete the draft “${title}”?`)) return;
    const isClosed = (await this.drafts.listClosed()).some(({ name }) => name === draft.name);
    if (isClosed) this.drafts.delete(draft);
    await this.listOtherDrafts();
    showNotice(isClosed ? 'The draft is deleted.' : NOT_AVAILABLE);
  }

  private show(form: SubmissionForm): void {
    for (const name of FIELDS) input(name).value = form[name];
    void this.showCover(form.cover);
    byId('has-cover').hidden = !form.cover;
    byId('picker').hidden = byId('preview').hidden = true;
  }

  private async showCover(cover: string): Promise<void> {
    const show = (url: string | undefined) => {
      if (url) byId<HTMLImageElement>('cover-image').src = url;
      byId('cover-image').hidden = !url;
      byId('cover-kept').hidden = !!url;
    };
    const isStored = cover.startsWith('blob:');
    show(isStored ? undefined : cover);
    const stored = isStored && (await call('thumbnail', { address: cover }).catch(() => undefined));
    if (stored && this.draft.form.cover === cover) show(stored.url);
  }

  private edit(form: SubmissionForm): void {
    this.draft = { ...this.draft, form, editedAt: Date.now() };
    byId('preview').hidden = true;
    this.save();
  }

  private save(): void {
    const { drafts, draft } = this;
    if (!draft.rkey && this.isEmpty) return drafts.delete(draft, { isEmptied: true });
    const warning = drafts.save(draft);
    if (warning && warning !== this.warning) showNotice(warning);
    this.warning = warning ?? this.warning;
  }

  private async onCoverChosen(): Promise<void> {
    const [file] = input('cover').files ?? [];
    // Without this reset, choosing the same file again would fire no change event.
    input('cover').value = '';
    if (!file) return;
    const image = await readImage(file);
    const cover = IS_PRIVATE ? (await call('add-image', { image })).address : image;
    this.fill({ ...this.form, cover });
  }
}
