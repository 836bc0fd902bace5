import { Flex, Typography } from '@strapi/design-system';
import type { AccountStatus } from '../../../shared/contracts/status';
import { useTranslate } from '../translations/messages';
import { Panel } from './Section';
import { StateBadge } from './StateBadge';

export function AccountPanel({ account, showName }: { account: AccountStatus; showName: boolean }) {
  const t = useTranslate();
  const { name, state, reason, handle, did, pds } = account;

  return (
    <Panel>
      <Flex direction="column" alignItems="flex-start" gap={4}>
        <Flex gap={3} wrap="wrap">
          <Typography variant="beta">
            {handle ? `@${handle}` : t('account.notConnected')}
          </Typography>
          <StateBadge state={state}>{t(`account.state.${state}`)}</StateBadge>
          {showName && <Typography textColor="neutral600">{name}</Typography>}
        </Flex>
        {reason && <Typography tag="p">{reason}</Typography>}
        {did && pds && (
          <Flex tag="dl" gap={8} wrap="wrap">
            <Detail label={t('account.did')} value={did} />
            <Detail label={t('account.pds')} value={pds} />
          </Flex>
        )}
      </Flex>
    </Panel>
  );
}

function Detail({ label, value }: { label: string; value: string }) {
  return (
    <Flex direction="column" alignItems="flex-start" gap={1}>
      <Typography tag="dt" variant="sigma" textColor="neutral600">
        {label}
      </Typography>
      <Typography tag="dd">{value}</Typography>
    </Flex>
  );
}
