import { Badge, Flex } from '@strapi/design-system';
import { useTranslate } from '../translations/messages';
import { Cell } from './Cell';
import { Text } from './Text';

export function NameCell({
  name,
  detail,
  isLocked,
}: {
  name: string;
  detail: string;
  isLocked: boolean;
}) {
  const t = useTranslate();
  return (
    <Cell>
      <Flex gap={2} wrap="wrap">
        <Text isBold>{name}</Text>
        {isLocked && (
          <Badge size="S" textColor="neutral700">
            {t('locked')}
          </Badge>
        )}
      </Flex>
      <Text isMuted isSmall>
        {detail}
      </Text>
    </Cell>
  );
}
