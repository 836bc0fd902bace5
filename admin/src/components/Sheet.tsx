import { Button, Modal } from '@strapi/design-system';
import type { KeyboardEvent, ReactNode } from 'react';
import { useTranslate } from '../translations/messages';
import { Stack } from './Stack';

interface Props {
  title: string;
  action?: ReactNode;
  onClose: () => void;
  children: ReactNode;
}

/** A modal that is open for as long as it is rendered. */
export function Sheet({ title, action, onClose, children }: Props) {
  const t = useTranslate();
  return (
    <Modal.Root open onOpenChange={onClose}>
      <Modal.Content aria-describedby={undefined} onKeyDown={keepEnter}>
        <Modal.Header closeLabel={t('close.dialog')}>
          <Modal.Title>{title}</Modal.Title>
        </Modal.Header>
        <Modal.Body>
          <Stack gap={5}>{children}</Stack>
        </Modal.Body>
        <Modal.Footer>
          <Button variant="tertiary" onClick={onClose}>
            {t('close')}
          </Button>
          {action}
        </Modal.Footer>
      </Modal.Content>
    </Modal.Root>
  );
}

/** The edit view publishes on Ctrl+Enter, which would leave behind what is typed here. */
function keepEnter(event: KeyboardEvent): void {
  if (event.key === 'Enter') event.stopPropagation();
}
