import type {
  EntryPublication,
  EntryState,
  RecordDetails,
  SyncBlocker,
} from '../../../../shared/contracts/panel/records';
import { Text } from '../../components/Text';
import { useTranslate } from '../../translations/messages';

interface Props {
  state: EntryState;
  isPublic: boolean;
  blocker: SyncBlocker | null;
  mappingState?: EntryPublication['mappingState'];
  /** The details are null for an entry that the admin may not read. */
  details: RecordDetails | null;
  isSmall?: boolean;
}

/** In these states, a record on the network is not the entry as it is now. */
const OUTDATED: EntryState[] = ['failed', 'held', 'withheld', 'paused', 'unsent', 'off'];

/** In these states, `reason` says why the entry would fail once it is sent. */
const NOT_TRIED: EntryState[] = ['held', 'withheld', 'unsent'];

/** Explains a record's state badge, in both the side panel and the records table. */
export function RecordExplanation(props: Props) {
  const t = useTranslate();
  const { state, isPublic, blocker, mappingState = 'removed', details, isSmall } = props;
  const { reason, warnings = [], formerUri, awaitsRemoval, isTeaser } = details ?? {};

  function describeState(): string | undefined {
    if (state === 'synced' || state === 'draft' || state === 'guest') return undefined;
    if (state === 'failed') return reason ?? t('entry.failed');
    if (reason && NOT_TRIED.includes(state)) return t('entry.draft.invalid', { reason });
    if (awaitsRemoval && (state === 'paused' || state === 'unsent'))
      return t(`entry.${state}.removal`);
    if (state === 'off')
      return t(`entry.off.${mappingState === 'enabled' ? 'removed' : mappingState}`);
    if (!blocker || (state !== 'pending' && state !== 'removing')) return t(`entry.${state}`);
    return blocker.kind === 'noAccess' ? undefined : t(`entry.${state}.blocked`);
  }

  function describePublic(): string | undefined {
    if (!isPublic) return undefined;
    if (blocker?.kind === 'noAccess') return t('entry.public.noAccess');
    if (awaitsRemoval && state !== 'failed') return undefined;
    if (state === 'off') return t('entry.public.off');
    return OUTDATED.includes(state) ? t('entry.public.earlier') : undefined;
  }

  const lines = [
    describeState(),
    describePublic(),
    isTeaser && state === 'synced' && t('entry.teaser'),
    ...(state === 'synced' ? warnings : []),
    formerUri && t('entry.public.former', { uri: formerUri }),
  ];
  return (
    <>
      {lines.map(
        (line, index) =>
          line && (
            <Text key={index} isSmall={isSmall} isMuted={index === 0 && state !== 'failed'}>
              {line}
            </Text>
          ),
      )}
    </>
  );
}
