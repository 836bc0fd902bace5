import { Status, Typography } from '@strapi/design-system';
import { useTheme } from 'styled-components';
import { useTranslate } from '../translations/messages';

const VARIANTS = {
  accepted: 'success',
  active: 'success',
  published: 'success',
  connected: 'success',
  synced: 'success',
  enabled: 'success',
  verified: 'success',
  done: 'success',
  shown: 'success',
  connecting: 'secondary',
  pending: 'secondary',
  publishing: 'secondary',
  removing: 'secondary',
  running: 'secondary',
  guest: 'alternative',
  received: 'alternative',
  approved: 'alternative',
  changesRequested: 'neutral',
  held: 'alternative',
  scheduled: 'alternative',
  changed: 'warning',
  doneWithFailures: 'warning',
  orphaned: 'warning',
  retrying: 'warning',
  unconfigured: 'warning',
  unsent: 'warning',
  unverified: 'warning',
  paused: 'warning',
  failed: 'danger',
  blocked: 'danger',
  broken: 'danger',
  invalid: 'danger',
  absent: 'neutral',
  cancelled: 'neutral',
  disabled: 'neutral',
  draft: 'neutral',
  ended: 'neutral',
  excluded: 'neutral',
  withheld: 'neutral',
  filtered: 'neutral',
  hidden: 'neutral',
  idle: 'neutral',
  off: 'neutral',
  purged: 'neutral',
  rejected: 'neutral',
  removed: 'neutral',
  stopped: 'neutral',
  unchecked: 'neutral',
} as const;

export function StateBadge({ state }: { state: keyof typeof VARIANTS }) {
  const t = useTranslate();
  const variant = VARIANTS[state];
  // The default text shades lack contrast on these backgrounds, and so does every shade of orange.
  const color =
    useTheme().colors[variant === 'warning' ? 'neutral800' : (`${variant}700` as const)];
  return (
    // `Status` is a live region by default, so a table of badges would be read out at every
    // refresh.
    <Status role={undefined} variant={variant} size="S" width="fit-content">
      <Typography
        tag="span"
        variant="omega"
        fontWeight="bold"
        style={{ color, whiteSpace: 'nowrap' }}
      >
        {t(`state.${state}`)}
      </Typography>
    </Status>
  );
}
