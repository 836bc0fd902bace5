import { Flex, Typography } from '@strapi/design-system';
import { useTranslate } from '../translations/messages';
import { Panel } from './Section';

export function Messages({ messages, total = 0 }: { messages: string[]; total?: number }) {
  const t = useTranslate();
  const more =
    total > messages.length ? [t('messages.more', { count: total - messages.length })] : [];

  return (
    <Panel>
      <Flex tag="ul" direction="column" alignItems="stretch" gap={3}>
        {[...messages, ...more].map((text, index) => (
          <Typography tag="li" key={index}>
            {text}
          </Typography>
        ))}
      </Flex>
    </Panel>
  );
}
