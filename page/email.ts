import type { WriterView } from '../shared/contracts/submission-page';
import { call } from './api';
import { action, byId, showNotice } from './dom';

/** Shows the address at which the writer hears of decisions. `report` shows the page anew, with a notice. */
export function showEmail(
  email: WriterView['email'],
  report: (line: string) => Promise<void>,
): void {
  const field = byId<HTMLInputElement>('email');
  const form = byId('email-form');
  if (document.activeElement !== field) field.value = email?.address ?? '';
  form.hidden = false;
  byId('remove-email').hidden = !email;
  byId('email-status').textContent = email?.isConfirmed
    ? 'This address is confirmed.'
    : email && 'Nothing is sent to this address until you open the link in our e-mail.';

  form.onsubmit = action(async () => {
    const isKnown = email?.isConfirmed && email.address === field.value.trim();
    await call('set-email', { address: field.value });
    await report(
      isKnown
        ? 'This address is confirmed already.'
        : 'We have sent you a link. Open it to confirm the address.',
    );
  });
  byId('remove-email').onclick = action(async () => {
    await call('set-email', { address: '' });
    await report('Your address is removed.');
  });
}

/** A mail scanner opens the link too, so only a press of the button confirms the address. */
export function offerConfirmation(hash: string): void {
  const token = new URLSearchParams(hash.slice(1)).get('confirm');
  if (!token) return;
  byId('confirm-email').hidden = false;
  byId('confirm-email-button').onclick = action(async () => {
    await call('confirm-email', { token });
    byId('confirm-email').hidden = true;
    byId('email-status').textContent = 'This address is confirmed.';
    showNotice('Your address is confirmed.');
  });
}
