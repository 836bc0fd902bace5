import type { Form } from '../shared/contracts/submission-page';
import { action } from './actions';
import { readCover } from './cover';
import { byId, tell } from './dom';
import { shelf } from './shelf';

const FIELDS = ['title', 'description', 'tags', 'path', 'markdown'] as const;
const EMPTY: Form = {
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
const NOT_KEPT =
  'This browser cannot keep your text. Copy it somewhere before you leave the page or sign in again.';
const COVER_NOT_KEPT =
  'This browser has no room to keep the cover. Choose it again if you leave the page or sign in again.';

const input = (id: string) => byId<HTMLInputElement>(id);

/** The form. A new article and each revision are kept apart, and so are two writers. */
export class Editor {
  /** Of the submission that is being revised. */
  rkey: string | undefined;
  /** As last shown. It holds what has no field to be typed in. */
  private shown = EMPTY;
  private warning: string | undefined;

  constructor(private readonly did: string) {
    for (const name of FIELDS) input(name).oninput = () => this.keep();
    input('cover').onchange = action(() => this.takeCover());
    byId('remove-cover').onclick = action(() => this.fill({ ...this.form, cover: '' }));
    this.open(shelf.get<string>(`${did} revising`));
  }

  get form(): Form {
    const typed = FIELDS.map((name) => [name, input(name).value] as const);
    return { ...this.shown, ...Object.fromEntries(typed) };
  }

  get isEmpty(): boolean {
    const { form } = this;
    return !form.cover && FIELDS.every((name) => !form[name].trim());
  }

  /** Changes that were never submitted win over `start`. */
  open(rkey: string | undefined, start?: Form): void {
    this.rkey = rkey;
    shelf.set(`${this.did} revising`, rkey);
    const kept = shelf.get<Form>(this.slot);
    const isOutdated = kept && start && kept.version !== start.version;
    if (isOutdated)
      this.show(confirm(REVISED_ELSEWHERE) ? start : { ...kept, version: start.version });
    else this.show(kept ?? start ?? EMPTY);
    if (rkey) this.keep();
    byId('editor-title').textContent = rkey ? 'Revise your article' : 'New article';
    byId('pick').hidden = !!rkey;
    byId('discard').hidden = !rkey;
  }

  fill(form: Form): void {
    this.show(form);
    this.keep();
  }

  /** Forgets what is in the form, and goes back to the new article. */
  close(): void {
    shelf.set(this.slot, undefined);
    this.open(undefined);
  }

  /** What is in the form becomes a revision of what has just been submitted. */
  carryOn({ rkey, version }: { rkey: string; version: string }): void {
    const { form } = this;
    shelf.set(this.slot, undefined);
    this.open(rkey);
    this.fill({ ...form, version });
  }

  private get slot(): string {
    return `${this.did} form ${this.rkey ?? ''}`;
  }

  private show(form: Form): void {
    for (const name of FIELDS) input(name).value = form[name];
    this.shown = form;
    const isNew = form.cover.startsWith('data:');
    if (isNew) byId<HTMLImageElement>('cover-image').src = form.cover;
    byId('cover-image').hidden = !isNew;
    byId('cover-kept').hidden = isNew;
    byId('has-cover').hidden = !form.cover;
    byId('picker').hidden = byId('preview').hidden = true;
  }

  private keep(): void {
    const { form } = this;
    byId('preview').hidden = true;
    if (shelf.set(this.slot, form)) return;
    const cover = shelf.get<Form>(this.slot)?.cover ?? '';
    const warning = shelf.set(this.slot, { ...form, cover }) ? COVER_NOT_KEPT : NOT_KEPT;
    if (warning !== this.warning) tell(warning);
    this.warning = warning;
  }

  private async takeCover(): Promise<void> {
    const [file] = input('cover').files ?? [];
    // Or choosing the same file again would be no change.
    input('cover').value = '';
    const cover = file && (await readCover(file));
    if (cover) this.fill({ ...this.form, cover });
  }
}
