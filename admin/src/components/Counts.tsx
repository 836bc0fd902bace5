import { Flex, Grid, Typography } from '@strapi/design-system';
import { useIntl } from 'react-intl';
import type { SyncCounts } from '../../../shared/contracts/sync';
import { useTranslate } from '../translations/messages';
import { Panel } from './Section';

export const COUNTS = ['synced', 'pending', 'failed'] as const;

export function Counts({ counts }: { counts: SyncCounts }) {
  const t = useTranslate();
  const intl = useIntl();

  return (
    <Grid.Root gap={4}>
      {COUNTS.map((name) => (
        <Grid.Item key={name} col={4} s={4} xs={12}>
          <Panel>
            <Flex tag="dl" direction="column" alignItems="flex-start" gap={2}>
              <Typography tag="dt" variant="sigma" textColor="neutral600">
                {t(`counts.${name}`)}
              </Typography>
              <Typography
                tag="dd"
                variant="alpha"
                textColor={name === 'failed' && counts.failed > 0 ? 'danger600' : 'neutral800'}
              >
                {intl.formatNumber(counts[name])}
              </Typography>
            </Flex>
          </Panel>
        </Grid.Item>
      ))}
    </Grid.Root>
  );
}
