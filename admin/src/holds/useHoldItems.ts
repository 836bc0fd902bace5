import type { HoldKind } from '../../../shared/contracts/schedule';
import type { HoldAction } from '../api/schedule';
import { useConfirm } from '../components/Confirmation';
import type { MenuItem } from '../components/OptionsMenu';
import { useAttempt } from '../hooks/useAttempt';
import { useTranslate } from '../translations/messages';

/** The two ways to end a hold. Neither can be taken back, so both ask first. */
export function useHoldItems(
  kind: HoldKind,
  end: (action: HoldAction) => { unwrap(): Promise<unknown> },
): [release: MenuItem, cancel: MenuItem] {
  const t = useTranslate();
  const attempt = useAttempt();
  const confirm = useConfirm();

  function itemFor(action: HoldAction): MenuItem {
    const label = t(action === 'release' ? 'hold.release' : `hold.cancel.${kind}`);
    const isDangerous = action === 'cancel';
    async function onSelect() {
      const text = t(`hold.${action}.${kind}.text`);
      if (await confirm({ title: label, text, action: label, isHarmless: !isDangerous }))
        await attempt(end(action), () => t(`hold.${action}.done`));
    }
    return { label, isDangerous, onSelect };
  }
  return [itemFor('release'), itemFor('cancel')];
}
