import { Status, Typography } from '@strapi/design-system';
import type { AccountStatus, PublicationStatus } from '../../../shared/contracts/status';

const VARIANTS = {
  connected: 'success',
  synced: 'success',
  connecting: 'secondary',
  pending: 'secondary',
  retrying: 'warning',
  unconfigured: 'warning',
  purged: 'neutral',
  paused: 'danger',
  failed: 'danger',
} as const;

interface Props {
  state: AccountStatus['state'] | PublicationStatus['state'];
  children: string;
}

export function StateBadge({ state, children }: Props) {
  return (
    <Status variant={VARIANTS[state]} size="S" width="fit-content">
      <Typography tag="span" variant="omega" fontWeight="bold">
        {children}
      </Typography>
    </Status>
  );
}
