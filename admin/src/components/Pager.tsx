import { Pagination } from '@strapi/strapi/admin';
import { styled } from 'styled-components';
import { PAGE_SIZE } from '../hooks/useListParams';

/** The page size and the links of many pages do not fit side by side on a phone. */
const Wrapping = styled.div`
  > div {
    flex-wrap: wrap;
    gap: ${({ theme }) => theme.spaces[3]};
  }
`;

export function Pager({ pageCount, total }: { pageCount: number; total: number }) {
  return (
    <Wrapping>
      <Pagination.Root pageCount={pageCount} total={total} defaultPageSize={PAGE_SIZE}>
        <Pagination.PageSize />
        <Pagination.Links />
      </Pagination.Root>
    </Wrapping>
  );
}
