import { Menu } from '@strapi/design-system';
import type { PostStatus } from '../../../../shared/contracts/panel/post';
import { useTranslate } from '../../translations/messages';

export type Choice = 'word' | 'cancel' | 'send' | 'attach' | 'comments' | 'delete' | 'detach';

export function choicesOn(status: PostStatus, isGuest: boolean): Choice[] {
  const { state, isOnNetwork, mayChange } = status;
  if (!mayChange) return [];
  if (state === 'pending') return ['word', 'cancel'];
  if (state === 'unconfirmed' || state === 'failed') return ['send', 'attach', 'cancel'];
  if (state === 'posted') return ['comments', 'delete'];
  if (state === 'attached') return ['comments', 'detach'];
  if (isGuest) return ['attach'];
  // Another tool may have posted about it, so there can be comments without a post of ours.
  return isOnNetwork ? ['send', 'attach', 'comments'] : [];
}

interface Props {
  choices: Choice[];
  onChoose: (choice: Choice) => void;
}

export function PostMenu({ choices, onChoose }: Props) {
  const t = useTranslate();
  if (choices.length === 0) return null;
  return (
    <Menu.Root modal={false}>
      <Menu.Trigger size="S">{t('post.options')}</Menu.Trigger>
      <Menu.Content popoverPlacement="bottom-end">
        {choices.map((choice) => (
          <Menu.Item key={choice} onSelect={() => onChoose(choice)}>
            {t(`post.${choice}`)}
          </Menu.Item>
        ))}
      </Menu.Content>
    </Menu.Root>
  );
}
