import type { Improvable } from '../../../../shared/contracts/status';
import { RequestButton } from '../../components/RequestButton';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useImprove } from './api';

/** Rewrites the records of an earlier release: those with hidden text, or all that would improve. */
export function ImproveButtons({ records, withHiddenText }: Improvable) {
  const t = useTranslate();
  const [improve] = useImprove();
  if (!usePermission('resync') || records === 0) return null;

  const renderButton = (count: number, onlyHiddenText: boolean) => {
    const action = t(onlyHiddenText ? 'improve.hidden.action' : 'improve.action');
    return (
      <RequestButton
        request={() => improve({ onlyHiddenText })}
        confirmation={{
          title: action,
          text: t('improve.confirm', { count }),
          action: t('improve.start'),
          isHarmless: true,
        }}
        successMessage={({ queued }) => t('improve.queued', { count: queued })}
      >
        {action}
      </RequestButton>
    );
  };
  return (
    <>
      {withHiddenText > 0 && withHiddenText < records && renderButton(withHiddenText, true)}
      {renderButton(records, false)}
    </>
  );
}
