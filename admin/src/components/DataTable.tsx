import { Table, Tbody, Th, Thead, Tr, Typography, VisuallyHidden } from '@strapi/design-system';
import type { ReactNode } from 'react';
import { useTranslate } from '../translations/messages';
import { Empty, type EmptyProps } from './Empty';

export interface DataTableProps {
  headings: string[];
  /** Rows, each with one more cell than there are headings, for its buttons. */
  children: ReactNode[];
  empty: EmptyProps;
}

export function DataTable({ headings, children, empty }: DataTableProps) {
  const t = useTranslate();
  if (children.length === 0) return <Empty {...empty} />;
  return (
    <Table colCount={headings.length + 1} rowCount={children.length + 1}>
      <Thead>
        <Tr>
          {headings.map((heading) => (
            <Th key={heading}>
              <Typography variant="sigma" textColor="neutral600">
                {heading}
              </Typography>
            </Th>
          ))}
          <Th>
            <VisuallyHidden>{t('actions')}</VisuallyHidden>
          </Th>
        </Tr>
      </Thead>
      <Tbody>{children}</Tbody>
    </Table>
  );
}
