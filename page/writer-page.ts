// The page as a signed-in writer sees it: the editor, their submissions, and the preview.

import type {
  OwnSubmission,
  PageCalls,
  SubmissionPreview,
  WriterView,
} from '../shared/contracts/submission-page';
import { call, IS_PRIVATE, NeedsGrantError } from './api';
import { action, byId, createElement, rowButton, showNotice, showSignIn } from './dom';
import { Editor } from './editor';
import { showEmail } from './email';
import { localStore, sessionStore } from './storage';
import { getEditorsNote, showSubmissions } from './submission-list';

const UNCHANGED = {
  accepted: 'Nothing has changed. The editors have accepted this version already.',
  rejected:
    'Nothing was submitted: this is the version that the editors did not accept. Change it before you submit it again.',
  'changes-requested':
    'Nothing was submitted: the editors have asked for changes to this version. Change it before you submit it again.',
};

/** A change to the writer's repo. It may have to wait for a visit to their server's consent page. */
type RepoChange = { name: 'publish' | 'withdraw'; rkey: string; version: string };

/** `isGranted` is false if the writer has come back from a consent page without allowing anything. */
export async function showWriterPage(writer: WriterView, isGranted: boolean): Promise<void> {
  const editor = await Editor.start(writer.did);

  function show({ name, refusal, submissions, email }: WriterView): void {
    byId('writer-name').textContent = name;
    byId('editor').hidden = !!refusal;
    byId('drafts').classList.toggle('read-only', !!refusal);
    showSubmissions(submissions, {
      revise: refusal ? undefined : revise,
      publish,
      retract,
      withdraw,
    });
    showEmail(email, report);
    if (refusal) showNotice(refusal);
  }

  /** A failed refresh is ignored, or it would look as if the action before it had failed. */
  function refreshList(): Promise<void> {
    return call('writer', {}).then(show, () => {});
  }

  async function report(...lines: string[]): Promise<void> {
    await refreshList();
    showNotice(...lines);
  }

  async function revise(submission: OwnSubmission): Promise<void> {
    const { rkey } = submission;
    const { form, notes } = await call('open', { rkey });
    await editor.revise(rkey, form);
    byId('editors-note').textContent = getEditorsNote(submission);
    byId('editor-title').focus();
    showNotice(...notes);
  }

  async function withdraw({ rkey, title, url, latest }: OwnSubmission): Promise<void> {
    const effect = url ? ', and takes it off the site' : '';
    if (!confirm(`Withdraw “${title ?? 'Untitled'}”? That deletes it from your account${effect}.`))
      return;
    await changeRepo({ name: 'withdraw', rkey, version: latest.cid }).catch(askForGrant);
  }

  async function publish({ rkey, title, latest }: OwnSubmission): Promise<void> {
    if (!confirm(`Publish “${title ?? 'Untitled'}”? Anyone can read it from then on.`)) return;
    await changeRepo({ name: 'publish', rkey, version: latest.cid }).catch(askForGrant);
  }

  async function retract({ rkey, title }: OwnSubmission): Promise<void> {
    if (
      !confirm(
        `Take “${title ?? 'Untitled'}” back from the editors? It becomes a draft of yours again.`,
      )
    )
      return;
    await call('retract', { rkey });
    await editor.listOtherDrafts();
    await report('The editors no longer have it. It is among your drafts.');
  }

  async function changeRepo(change: RepoChange): Promise<void> {
    const { name, ...input } = change;
    const { notes } = await call(name, input).catch(async (error: unknown) => {
      if (error instanceof NeedsGrantError) sessionStore.set('change', change);
      else await refreshList();
      throw error;
    });
    if (name === 'withdraw' && editor.rkey === change.rkey) await editor.close();
    await report(name === 'publish' ? 'Published.' : 'Withdrawn.', ...notes);
  }

  async function askForGrant(error: unknown): Promise<never> {
    if (!(error instanceof NeedsGrantError)) throw error;
    await editor.flush();
    location.assign((await call('authorize', {})).url);
    throw new Error('Your own server now asks you to allow this.');
  }

  async function submit(): Promise<void> {
    if (!byId<HTMLFormElement>('editor').reportValidity()) return;
    const { form, rkey, note } = editor;
    const input = { form, rkey, note, isPrivate: IS_PRIVATE };
    const submitted = await call('submit', input).catch(async (error: unknown) => {
      // If only the answer was lost, the list shows that the article has arrived.
      await refreshList();
      return askForGrant(error);
    });
    if (submitted.isChanged) editor.setNote('');
    const { decision, notes } = submitted;
    const needsChanges = decision !== null && decision !== 'accepted';
    const hasTypedSince = JSON.stringify(editor.form) !== JSON.stringify(form);
    await (needsChanges || hasTypedSince ? editor.continueAsRevision(submitted) : editor.close());
    await report(describeOutcome(submitted), ...notes);
  }

  // A submission may be public at once, so only its button makes one, and Enter in a field does not.
  byId('editor').onsubmit = (event) => event.preventDefault();
  byId('submit-article').onclick = action(submit);
  byId('show-preview').onclick = action(async () => {
    const preview = await call('preview', { form: editor.form, rkey: editor.rkey });
    showNotice();
    showPreview(preview);
  });
  byId('pick').onclick = action(() => showDocuments(editor));
  byId('discard').onclick = action(async () => {
    if (confirm('Discard the changes that you have not submitted?')) await editor.close();
  });
  byId('sign-out').onclick = action(async () => {
    await editor.flush();
    await call('sign-out', {});
    localStore.set('handle', undefined);
    location.reload();
  });
  show(writer);
  showSignIn(false);

  const change = sessionStore.get<RepoChange>('change');
  sessionStore.set('change', undefined);
  if (!change || !isGranted) return;
  await changeRepo(change).catch((error: unknown) => {
    sessionStore.set('change', undefined);
    // The writer has come back with the browser's own button, and must not be sent away again.
    showNotice(
      error instanceof NeedsGrantError ? 'Nothing was changed.' : (error as Error).message,
    );
  });
}

function describeOutcome({ isChanged, decision }: PageCalls['submit']['output']): string {
  if (isChanged) return 'Submitted to the editors.';
  return decision
    ? UNCHANGED[decision]
    : 'Nothing has changed. This version is submitted already, and is waiting for the editors.';
}

/** Lists the writer's other documents to copy from. Without a `cursor`, the list starts again. */
async function showDocuments(editor: Editor, cursor?: string): Promise<void> {
  const page = await call('documents', { cursor });
  const rows = page.documents.map(({ rkey, title }) =>
    createElement(
      'li',
      { className: 'row' },
      createElement('span', {}, title),
      rowButton('Use', title, () => copyDocument(editor, rkey)),
    ),
  );
  const list = byId('document-list');
  list.replaceChildren(...(cursor ? list.children : []), ...rows);
  if (list.children.length === 0 && !page.cursor)
    return showNotice('Your account has no other documents.');

  byId('picker').hidden = false;
  byId('more').hidden = !page.cursor;
  byId('more').onclick = action(() => showDocuments(editor, page.cursor));
}

async function copyDocument(editor: Editor, rkey: string): Promise<void> {
  if (!editor.isEmpty && !confirm('Replace what you have typed?')) return;
  const { form, notes } = await call('open', { rkey });
  editor.fill(form);
  byId('title').focus();
  showNotice(...notes);
}

function showPreview({
  title,
  description,
  tags,
  url,
  cover,
  html,
  notes,
}: SubmissionPreview): void {
  // The server has sanitised the HTML, and the page's CSP would run no script in it.
  const body = createElement('div', { innerHTML: html, dir: 'auto' });
  for (const link of body.querySelectorAll('a')) link.target = '_blank';
  for (const box of body.querySelectorAll('input')) box.ariaLabel = 'Task';

  const article = createElement(
    'article',
    {},
    createElement(
      'div',
      { className: 'notice' },
      ...notes.map((note) => createElement('p', {}, note)),
    ),
    createElement('p', { className: 'hint' }, url),
    cover && createElement('img', { src: cover, alt: 'The cover' }),
    createElement('h2', { dir: 'auto' }, title),
    description && createElement('p', { dir: 'auto' }, createElement('em', {}, description)),
    body,
    tags.length > 0 && createElement('p', { className: 'hint' }, `Tags: ${tags.join(', ')}`),
  );
  const section = byId('preview');
  section.replaceChildren(article);
  section.hidden = false;
  section.focus();
}
