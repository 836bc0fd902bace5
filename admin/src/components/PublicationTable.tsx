import {
  EmptyStateLayout,
  Flex,
  Link,
  Table,
  Tbody,
  Td,
  Th,
  Thead,
  Tr,
  Typography,
} from '@strapi/design-system';
import { EmptyDocuments } from '@strapi/icons/symbols';
import { useIntl } from 'react-intl';
import type { PublicationStatus } from '../../../shared/contracts/status';
import { useTranslate } from '../translations/messages';
import { COUNTS } from './Counts';
import { StateBadge } from './StateBadge';

const HEADINGS = [
  'publications.name',
  'publications.record',
  'publications.contentTypes',
  ...COUNTS.map((name) => `counts.${name}` as const),
] as const;

export function PublicationTable({ publications }: { publications: PublicationStatus[] }) {
  const t = useTranslate();
  if (publications.length === 0) {
    return (
      <EmptyStateLayout icon={<EmptyDocuments width="16rem" />} content={t('publications.empty')} />
    );
  }

  return (
    <Table colCount={HEADINGS.length} rowCount={publications.length + 1}>
      <Thead>
        <Tr>
          {HEADINGS.map((heading) => (
            <Th key={heading}>
              <Typography variant="sigma" textColor="neutral600">
                {t(heading)}
              </Typography>
            </Th>
          ))}
        </Tr>
      </Thead>
      <Tbody>
        {publications.map((publication) => (
          <Row key={publication.key} publication={publication} />
        ))}
      </Tbody>
    </Table>
  );
}

function Row({ publication }: { publication: PublicationStatus }) {
  const t = useTranslate();
  const intl = useIntl();
  const { name, url, uri, state, reason, contentTypes } = publication;

  return (
    <Tr>
      <Td>
        <Flex direction="column" alignItems="flex-start" gap={1}>
          <Typography fontWeight="bold">{name}</Typography>
          <Link href={url} isExternal>
            {url}
          </Link>
        </Flex>
      </Td>
      <Td>
        <Flex direction="column" alignItems="flex-start" gap={1} maxWidth="32rem">
          <StateBadge state={state}>{t(`publications.state.${state}`)}</StateBadge>
          <Typography
            variant="pi"
            textColor="neutral600"
            style={{ whiteSpace: 'normal', overflowWrap: 'anywhere' }}
          >
            {reason ?? uri}
          </Typography>
        </Flex>
      </Td>
      <Td>
        <Typography style={{ whiteSpace: 'normal' }}>
          {intl.formatList(contentTypes.map(({ displayName }) => displayName))}
        </Typography>
      </Td>
      {COUNTS.map((count) => (
        <Td key={count}>
          <Typography>{intl.formatNumber(publication[count])}</Typography>
        </Td>
      ))}
    </Tr>
  );
}
