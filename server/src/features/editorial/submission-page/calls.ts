// The calls that the submission page makes for a writer who has signed in.

import { AtUri, isValidRecordKey } from '@atproto/syntax';
import { errors } from '@strapi/utils';
import { z } from 'zod';
import { DOCUMENT } from '../../../../../shared/collections';
import type { PageCalls } from '../../../../../shared/contracts/submission-page';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import { ScopeError } from '../../../atproto/errors';
import { blocked, ConflictError, describeRemoteError, forbidden } from '../../../core/errors';
import { noteInput } from '../input';
import {
  isOurSite,
  isPrivateReview,
  withDeadline,
  type PublicationContext,
} from '../publication-context';
import { getDecision } from '../submission-table';
import { DraftError, toDraftError } from '../writing/draft';
import { submitArticle, UnconfirmedError } from '../writing/submit-article';
import { listOtherDocuments, openDocument } from './documents';
import { DraftTable } from './draft-table';
import { deleteDraft, listDrafts, saveDraft } from './drafts';
import { setEmail } from './email';
import { previewForm, toDraft } from './form';
import {
  addImage,
  convertHtml,
  createImageOpener,
  deleteUnusedImages,
  getThumbnail,
} from './images';
import { assertPathIsFree, publish, retract, submitPrivately } from './private-review';
import type { RATE_LIMITS } from './rate-limiter';
import {
  assertContributor,
  describeWriter,
  NeedsGrantError,
  SignedOutError,
  updateInbox,
  withWritableRepo,
  type Writer,
} from './writers';

type CallName = Exclude<keyof PageCalls, 'sign-in' | 'sign-out' | 'authorize' | 'confirm-email'>;

interface PageCall<Input = unknown, Output = object> {
  rateLimit: keyof typeof RATE_LIMITS;
  schema: z.ZodType<Input>;
  /** An error message begins with this, and goes on with the cause. */
  failure: Message;
  run(context: PublicationContext, writer: Writer, input: Input): Promise<Output>;
}

const DEADLINE_MS = 90_000;

const rkey = z.string().refine(isValidRecordKey, 'Expected a record key');
const text = z.string().default('');
const line = z.string().max(30_000).default('');
const form = z.object({
  title: line,
  description: line,
  tags: line,
  path: line,
  markdown: text,
  cover: text,
  version: line,
});
const formInput = z.object({ form, rkey: rkey.optional() });
const draftInput = z.object({ id: z.uuid(), revision: z.int32().min(0) });

const CALLS: { [Name in CallName]: PageCall<PageCalls[Name]['input'], PageCalls[Name]['output']> } =
  {
    writer: {
      rateLimit: 'read',
      schema: z.object({}),
      failure: msg('submission.failure.writer'),
      run: describeWriter,
    },
    documents: {
      rateLimit: 'read',
      schema: z.object({ cursor: z.string().max(1_000).optional() }),
      failure: msg('submission.failure.documents'),
      run: listOtherDocuments,
    },
    open: {
      rateLimit: 'read',
      schema: z.object({ rkey }),
      failure: msg('submission.failure.open'),
      run: openDocument,
    },
    preview: {
      rateLimit: 'preview',
      schema: formInput,
      failure: msg('submission.failure.preview'),
      run: previewForm,
    },
    drafts: {
      rateLimit: 'read',
      schema: z.object({}),
      failure: msg('submission.failure.drafts'),
      run: listDrafts,
    },
    'save-draft': {
      rateLimit: 'save',
      schema: draftInput.extend({ ...formInput.shape, editedAt: z.int().min(0) }),
      failure: msg('submission.failure.save'),
      run: saveDraft,
    },
    'delete-draft': {
      rateLimit: 'save',
      schema: draftInput.extend({ keepsImages: z.boolean().optional() }),
      failure: msg('submission.failure.delete'),
      run: deleteDraft,
    },
    'add-image': {
      rateLimit: 'image',
      schema: z.object({ image: z.string().startsWith('data:image/') }),
      failure: msg('submission.failure.image'),
      run: addImage,
    },
    thumbnail: {
      rateLimit: 'image',
      schema: z.object({ address: line.pipe(z.string().startsWith('blob:')) }),
      failure: msg('submission.failure.thumbnail'),
      run: getThumbnail,
    },
    'convert-html': {
      rateLimit: 'preview',
      schema: z.object({ html: z.string() }),
      failure: msg('submission.failure.paste'),
      run: convertHtml,
    },
    'set-email': {
      rateLimit: 'read',
      schema: z.object({ address: z.string().max(1_000) }),
      failure: msg('submission.failure.email'),
      run: setEmail,
    },
    publish: {
      rateLimit: 'write',
      schema: z.object({ rkey, version: line }),
      failure: msg('submission.failure.publish'),
      run: publish,
    },
    retract: {
      rateLimit: 'write',
      schema: z.object({ rkey }),
      failure: msg('submission.failure.withdraw'),
      run: retract,
    },
    submit: {
      rateLimit: 'write',
      schema: formInput.extend({ note: noteInput, isPrivate: z.boolean().optional() }),
      failure: msg('submission.failure.submit'),
      run: submitForm,
    },
    withdraw: {
      rateLimit: 'write',
      schema: z.object({ rkey }),
      failure: msg('submission.failure.withdraw'),
      run: withdraw,
    },
  };

export function getCall(name: string): PageCall {
  if (Object.hasOwn(CALLS, name)) return CALLS[name as CallName];
  throw new errors.NotFoundError();
}

/** Turns an error in the draft or on the network into a message for the writer. */
export async function runCall(
  call: PageCall,
  context: PublicationContext,
  writer: Writer,
  input: unknown,
) {
  const { failure } = call;
  try {
    return await withDeadline(context, DEADLINE_MS, (timed) => call.run(timed, writer, input));
  } catch (thrown) {
    const error = toDraftError(thrown);
    if (error instanceof SignedOutError || error instanceof ConflictError) throw error;
    if (error instanceof NeedsGrantError || error instanceof UnconfirmedError)
      throw blocked(error.detail);
    // A `ScopeError`'s own message tells an admin to go to the panel, which a writer cannot do.
    if (error instanceof ScopeError) throw blocked(msg('submission.notAllowed', { failure }));
    if (error instanceof DraftError)
      throw blocked(msg('submission.draftError', { failure, error: error.detail }));
    throw blocked(msg('submission.networkError', { failure, cause: describeRemoteError(error) }));
  }
}

/** A page that was loaded under private review never submits in public, whatever the settings have become. */
function submitForm(
  context: PublicationContext,
  writer: Writer,
  input: PageCalls['submit']['input'],
) {
  const isPrivate = input.isPrivate || isPrivateReview(context.publication);
  return (isPrivate ? submitPrivately : submitPublicly)(context, writer, input);
}

async function submitPublicly(
  context: PublicationContext,
  writer: Writer,
  { form, rkey, note }: PageCalls['submit']['input'],
): Promise<PageCalls['submit']['output']> {
  const { core, publication, location, publicRepos, submissions, history } = context;
  await assertContributor(context, writer);
  const publicRepo = await publicRepos.open(writer.did);
  const draft = await toDraft(context, form);
  const { action, warnings, uri, cid } = await withWritableRepo(context, writer, (repo) =>
    submitArticle(draft, {
      repo,
      publication: { url: publication.url, uri: location?.uri ?? publication.url },
      imagesOnly: true,
      replaces: rkey ? { rkey, cid: form.version } : null,
      blobUrl: (cid) => publicRepo.blobUrl(cid),
      openImage: createImageOpener(context, writer),
      check: async (record, uri) =>
        assertPathIsFree(context, record, await submissions.find(publication.key, uri)),
    }),
  );
  await deleteUnusedImages(new DraftTable(core.db, writer), { namedIn: form });

  const notes = warnings.map((warning) => msg('submission.warning', { warning }));
  if (await updateInbox(context, writer)) notes.push(msg('submission.inboxDelayed'));
  const row = await submissions.find(publication.key, uri);
  const isNoteKept = !!row && !!note && (await history.addWritersNote(row, cid, note));
  if (note && !isNoteKept) notes.push(msg('submission.noteLost', { note }));
  return {
    rkey: new AtUri(uri).rkey,
    version: cid,
    isChanged: action !== 'none',
    decision: row ? getDecision(row, cid) : null,
    notes: notes.map((item) => formatMessage(item)),
  };
}

async function withdraw(context: PublicationContext, writer: Writer, { rkey }: { rkey: string }) {
  await withWritableRepo(context, writer, async (repo) => {
    const commit = await repo.latestCommit();
    const record = (await repo.read(DOCUMENT, [rkey])).get(rkey);
    if (record && !isOurSite(context, record.value.site)) {
      throw forbidden(msg('submission.notSubmission', { publication: context.publication.name }));
    }
    if (record) await repo.apply([{ action: 'delete', collection: DOCUMENT, rkey }], commit);
  });
  const error = await updateInbox(context, writer);
  return { notes: error ? [formatMessage(msg('submission.removalDelayed'))] : [] };
}
