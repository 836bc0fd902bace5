export const MAX_PAGE_SIZE = 100;
export const MAX_REDIRECTS_PER_PAGE = 1_000;

export interface Paging {
  page: number;
  pageSize: number;
}

export interface Paged<Item> {
  results: Item[];
  pagination: Paging & { pageCount: number; total: number };
}

export interface RowRange {
  offset: number;
  limit: number;
}

export function toOffsetAndLimit({ page, pageSize }: Paging) {
  return { offset: (page - 1) * pageSize, limit: pageSize };
}

export function toPaged<Item>(results: Item[], total: number, paging: Paging): Paged<Item> {
  const { page, pageSize } = paging;
  return { results, pagination: { page, pageSize, pageCount: Math.ceil(total / pageSize), total } };
}
