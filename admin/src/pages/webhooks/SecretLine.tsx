import { Code } from '../../components/Code';
import { Stack } from '../../components/Stack';
import { Text } from '../../components/Text';
import { useTranslate } from '../../translations/messages';

/** The line that gives the site's handler its secret. */
export function SecretLine({ secret }: { secret: string }) {
  const t = useTranslate();
  return (
    <Stack gap={2}>
      <Text>{t('webhook.secret.line')}</Text>
      <Code>{`ATPROTO_WEBHOOK_SECRET=${secret}`}</Code>
    </Stack>
  );
}
