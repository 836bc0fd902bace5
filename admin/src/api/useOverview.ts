import { useFetchClient } from '@strapi/strapi/admin';
import { useEffect, useState } from 'react';
import type { Overview } from '../../../shared/contracts/status';

const REFRESH_MS = 3_000;

/** The plugin's status, kept fresh. A failed refresh leaves the last answer in place. */
export function useOverview() {
  const { get } = useFetchClient();
  const [overview, setOverview] = useState<Overview>();
  const [hasFailed, setHasFailed] = useState(false);

  useEffect(() => {
    let timer: number | undefined;
    let isMounted = true;

    async function refresh() {
      const response = await get<Overview>('/atproto/status').catch(() => undefined);
      if (!isMounted) return;
      if (response) setOverview(response.data);
      setHasFailed(!response);
      timer = window.setTimeout(() => void refresh(), REFRESH_MS);
    }

    void refresh();
    return () => {
      isMounted = false;
      window.clearTimeout(timer);
    };
  }, [get]);

  return { overview, hasFailed };
}
