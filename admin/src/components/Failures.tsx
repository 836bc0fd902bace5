import { Flex, Typography } from '@strapi/design-system';
import { useTranslate } from '../translations/messages';
import { Panel } from './Section';

export function Failures({ reasons, total }: { reasons: string[]; total: number }) {
  const t = useTranslate();
  const more =
    total > reasons.length ? [t('failures.more', { count: total - reasons.length })] : [];

  return (
    <Panel>
      <Flex tag="ul" direction="column" alignItems="stretch" gap={3}>
        {[...reasons, ...more].map((text, index) => (
          <Typography tag="li" key={index}>
            {text}
          </Typography>
        ))}
      </Flex>
    </Panel>
  );
}
