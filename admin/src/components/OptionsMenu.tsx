import { IconButton, Menu } from '@strapi/design-system';
import { More } from '@strapi/icons';
import { useTranslate } from '../translations/messages';

export interface MenuItem {
  label: string;
  isDangerous?: boolean;
  onSelect: () => unknown;
}

interface Props {
  items: (MenuItem | false)[];
  /** What a row of a list is called. Its menu is then an icon. */
  of?: string;
}

export function OptionsMenu({ items, of: name }: Props) {
  const t = useTranslate();
  const offered = items.filter((item) => item !== false);
  if (offered.length === 0) return null;
  return (
    <Menu.Root modal={false}>
      {name === undefined ? (
        <Menu.Trigger size="S">{t('options')}</Menu.Trigger>
      ) : (
        <Menu.Trigger
          tag={IconButton}
          icon={<More />}
          variant="ghost"
          label={t('options.of', { name })}
        />
      )}
      <Menu.Content popoverPlacement="bottom-end" maxHeight="none">
        {offered.map(({ label, isDangerous, onSelect }) => (
          <Menu.Item
            key={label}
            variant={isDangerous ? 'danger' : 'default'}
            onSelect={() => void onSelect()}
          >
            {label}
          </Menu.Item>
        ))}
      </Menu.Content>
    </Menu.Root>
  );
}
