import { useEffect } from 'react';
import { useListParams } from '../hooks/useListParams';

/** In place of a page past the end, as when its last rows have gone. */
export function ToLastPage({ pageCount }: { pageCount: number }) {
  const { paging, change } = useListParams();
  const last = Math.max(1, pageCount);
  useEffect(() => {
    if (paging.page > last) change({ page: String(last) }, { replace: true });
  });
  return null;
}
