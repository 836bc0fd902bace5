import { useIntl, type MessageDescriptor } from 'react-intl';
import { PLUGIN_ID } from '../../../shared/plugin-id';
import en from './en.json';

type MessageKey = keyof typeof en;

export function message(key: MessageKey) {
  return { id: `${PLUGIN_ID}.${key}`, defaultMessage: en[key] } satisfies MessageDescriptor;
}

export function useTranslate() {
  const intl = useIntl();
  return (key: MessageKey, values?: Record<string, string | number>) =>
    intl.formatMessage(message(key), values);
}
