import { NO_SIGN_IN, explainWrongAddress, isLoopbackHost } from '../shared/loopback';
import { action, showSignIn } from './actions';
import { byId, tell } from './dom';
import { ADDRESS, SignedOutError, call } from './server';
import { shelf } from './shelf';
import { openWorkplace } from './workplace';

const OUTCOMES = new Map([
  ['denied', 'You did not allow it, so you are not signed in.'],
  ['failed', 'Your server did not finish the sign-in. Try again.'],
  [
    'no-documents',
    'Your account did not allow this page to write documents, so you are not signed in. Sign in again, and allow that.',
  ],
  [
    'no-images',
    'Your account did not allow this page to upload images. To add a cover, sign out, sign in again and allow that.',
  ],
]);

async function start(): Promise<void> {
  const handle = byId<HTMLInputElement>('handle');
  handle.value = shelf.get<string>('handle') ?? '';
  byId('sign-in').onsubmit = action(async () => {
    const { url } = await call('sign-in', { handle: handle.value });
    shelf.set('handle', handle.value);
    location.assign(url);
  });
  byId('sign-out').onclick = action(async () => {
    await call('sign-out', {});
    shelf.set('handle', undefined);
    location.reload();
  });

  const outcome = OUTCOMES.get(new URLSearchParams(location.search).get('oauth') ?? '');
  history.replaceState(null, '', ADDRESS);
  if (outcome) tell(outcome);
  try {
    await openWorkplace(await call('writer', {}));
    showSignIn(false);
  } catch (error) {
    showSignIn(true);
    if (!(error instanceof SignedOutError)) throw error;
  }
}

// The cookies and the kept text belong to one origin, the one that a PDS sends writers back to.
const { origin, hostname } = new URL(ADDRESS);
if (location.origin === origin) action(start)();
// Behind a proxy that rewrites the `Host` header, only the browser knows where it is.
else if (isLoopbackHost(hostname) && !isLoopbackHost(location.hostname))
  tell(NO_SIGN_IN, explainWrongAddress(location.origin));
else location.replace(ADDRESS);
