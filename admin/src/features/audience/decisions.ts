import uniqBy from 'lodash/uniqBy';
import {
  MODERATION_ACTIONS,
  type CommentStatus,
  type ModeratedComment,
  type ModerationAction,
} from '../../../../shared/contracts/audience';
import { formatAccount } from '../../components/Author';
import { useConfirm } from '../../components/ConfirmDialog';
import { useRunRequest } from '../../hooks/requests';
import { useTranslate } from '../../translations/messages';
import { useModerate } from './api';

/** An action changes something only for comments with these statuses. */
const APPLIES_TO: Record<ModerationAction, CommentStatus[]> = {
  approve: ['pending'],
  hide: ['pending', 'shown'],
  show: ['hidden'],
  'block-author': ['pending', 'shown', 'hidden'],
  'unblock-author': ['blocked'],
};

function appliesTo(action: ModerationAction, { status, isOwn }: ModeratedComment): boolean {
  return APPLIES_TO[action].includes(status) && !(isOwn && action === 'block-author');
}

export function listActions(comments: ModeratedComment[]): ModerationAction[] {
  return MODERATION_ACTIONS.filter((action) =>
    comments.some((comment) => appliesTo(action, comment)),
  );
}

/** Returns a function that asks what has to be asked, and then acts. It resolves to whether it has. */
export function useDecide() {
  const t = useTranslate();
  const confirm = useConfirm();
  const runRequest = useRunRequest();
  const [moderate] = useModerate();

  function ask(action: ModerationAction, comments: ModeratedComment[]) {
    const count = comments.length;
    if (action === 'hide' && comments.some(({ mayHideOnBluesky }) => mayHideOnBluesky)) {
      return confirm({
        title: t('moderate.hide.title', { count }),
        text: t('moderate.hide.text', { count }),
        action: t('moderate.hide', { count }),
        checkboxLabel: t('moderate.hide.onBluesky'),
        isHarmless: true,
      });
    }
    if (action !== 'block-author') return { isChecked: false };
    const names = comments.map(({ author }) => formatAccount(author)).join(', ');
    const title = t('moderate.block-author', { count });
    return confirm({
      title,
      text: t('moderate.block.text', { names }),
      action: t('moderate.block'),
    });
  }

  return async (action: ModerationAction, selected: ModeratedComment[]): Promise<boolean> => {
    const fitting = selected.filter((comment) => appliesTo(action, comment));
    const comments = uniqBy(fitting, action.endsWith('-author') ? 'author.did' : 'uri');
    const answer = await ask(action, comments);
    if (!answer) return false;

    const send = async () => {
      for (const onBluesky of [true, false]) {
        const some = comments
          .filter(({ mayHideOnBluesky }) => (answer.isChecked && mayHideOnBluesky) === onBluesky)
          .map(({ uri, cid }) => ({ uri, cid }));
        if (some.length > 0) await moderate({ comments: some, action, onBluesky }).unwrap();
      }
      return true;
    };
    return !!(await runRequest({ unwrap: send }));
  };
}
