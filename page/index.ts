import { explainWrongAddress, isLoopbackHost, NO_SIGN_IN } from '../shared/loopback';
import { call, PAGE_URL, SignedOutError } from './api';
import { action, byId, showNotice, showSignIn } from './dom';
import { offerConfirmation } from './email';
import { localStore } from './storage';
import { showWriterPage } from './writer-page';

const OUTCOMES = new Map([
  ['denied', 'You did not allow it, so nothing has changed.'],
  ['failed', 'Your server did not finish the sign-in. Try again.'],
  [
    'no-documents',
    'Your account did not allow this page to write documents. Try again, and allow that.',
  ],
  [
    'no-images',
    'Your account did not allow this page to upload images. To add one, sign out, sign in again and allow that.',
  ],
]);

async function start(): Promise<void> {
  const handle = byId<HTMLInputElement>('handle');
  const query = new URLSearchParams(location.search);
  // An invitation's link has the handle.
  handle.value = query.get('handle') ?? localStore.get<string>('handle') ?? '';
  byId('sign-in').onsubmit = action(async () => {
    const { url } = await call('sign-in', { handle: handle.value });
    localStore.set('handle', handle.value);
    location.assign(url);
  });

  const code = query.get('oauth');
  const outcome = OUTCOMES.get(code ?? '');
  offerConfirmation(location.hash);
  // The link in the e-mail may be opened in the very tab that has the page already.
  addEventListener('hashchange', () => offerConfirmation(location.hash));
  history.replaceState(null, '', PAGE_URL);
  if (outcome) showNotice(outcome);
  try {
    await showWriterPage(await call('writer', {}), !code || code === 'no-images');
  } catch (error) {
    showSignIn(true);
    if (!(error instanceof SignedOutError)) throw error;
  }
}

// The cookies and the drafts belong to one origin, the one that a PDS redirects writers back to.
const { origin, hostname } = new URL(PAGE_URL);
if (location.origin === origin) action(start)();
// Behind a proxy that rewrites the `Host` header, only the browser knows where it is.
else if (isLoopbackHost(hostname) && !isLoopbackHost(location.hostname))
  showNotice(NO_SIGN_IN, explainWrongAddress(location.origin));
else location.replace(PAGE_URL + location.search + location.hash);
