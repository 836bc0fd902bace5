// Drafts follow their writer when the publication turns private review on or off. One that cannot
// be moved stays where it is, and is tried again at the next visit.

import { call } from './api';
import { showNotice } from './dom';
import { LocalDrafts, type DraftStore } from './drafts';

export async function moveDraftsToSite(did: string): Promise<void> {
  const local = new LocalDrafts(did);
  for (const draft of await local.listClosed()) {
    const { rkey, editedAt } = draft;
    const form = { ...draft.form };
    try {
      if (form.cover.startsWith('data:'))
        form.cover = (await call('add-image', { image: form.cover })).address;
      if (editedAt)
        await call('save-draft', { id: crypto.randomUUID(), revision: 0, rkey, form, editedAt });
      local.delete(draft);
    } catch (error) {
      showNotice('An earlier draft is still only in this browser.', (error as Error).message);
    }
  }
}

export async function moveDraftsToBrowser(local: DraftStore): Promise<void> {
  const { drafts } = await call('drafts', {}).catch(() => ({ drafts: [] }));
  for (const { id, revision, rkey, form, editedAt } of drafts) {
    const warning = local.save({ ...(await local.create(rkey, form)), editedAt });
    if (!warning) await call('delete-draft', { id, revision, keepsImages: true }).catch(() => {});
  }
}
