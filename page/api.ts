import {
  CALL_CONTENT_TYPE,
  NEEDS_GRANT,
  PAGE_LIMITS,
  type PageCalls,
} from '../shared/contracts/submission-page';

export const PAGE_URL = document.documentElement.dataset.address ?? '';

export const IS_PRIVATE = document.documentElement.dataset.review === 'private';

export class SignedOutError extends Error {}
export class NeedsGrantError extends Error {}
export class ConflictError extends Error {}

/** Calls the page's server. It rejects with an error whose message is meant for the writer. */
export async function call<Name extends keyof PageCalls>(
  name: Name,
  input: PageCalls[Name]['input'],
): Promise<PageCalls[Name]['output']> {
  const body = new Blob([JSON.stringify(input)], { type: CALL_CONTENT_TYPE });
  if (body.size > PAGE_LIMITS.requestBytes) {
    throw new Error(
      `An article may be up to ${PAGE_LIMITS.requestBytes / 1_000_000} MB, images included.`,
    );
  }

  const response = await fetch(`${PAGE_URL}/${name}`, { method: 'POST', body }).catch(() => null);
  const reply = (await response?.json().catch(() => null)) as {
    error?: { message: string; details?: { code?: string } };
  } | null;
  if (response?.ok && reply) return reply;
  const message = reply?.error?.message ?? describeStatus(response?.status);
  if (response?.status === 401) throw new SignedOutError(message);
  if (response?.status === 409) throw new ConflictError(message);
  throw reply?.error?.details?.code === NEEDS_GRANT
    ? new NeedsGrantError(message)
    : new Error(message);
}

/** Describes a response that is not the plugin's, such as a proxy's, or the lack of any. */
function describeStatus(status: number | undefined): string {
  if (status === 429) return 'The site is limiting requests. Wait a few minutes, and try again.';
  return status && status >= 400
    ? `The site answered with error ${status}. Try again.`
    : 'The site did not answer. Check your connection, and try again.';
}
