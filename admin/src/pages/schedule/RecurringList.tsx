import { useState } from 'react';
import type { ScheduleSummary } from '../../../../shared/contracts/panel/schedule';
import { RECURRING_STATUSES, type RecurringPost } from '../../../../shared/contracts/schedule';
import { useRecurringPosts } from '../../api/schedule';
import { PagedTable } from '../../components/PagedTable';
import { publicationName } from '../../components/scope-options';
import { useListFilters } from '../../hooks/useListFilters';
import { useTranslate } from '../../translations/messages';
import { EditRecurringSheet } from './EditRecurringSheet';
import { OccurrencesSheet } from './OccurrencesSheet';
import { RecurringRow } from './RecurringRow';

export function RecurringList({ summary }: { summary: ScheduleSummary }) {
  const t = useTranslate();
  const { chosen, ...list } = useListFilters(RECURRING_STATUSES, summary);
  const query = useRecurringPosts(chosen);
  // Copies, so that a refresh does not replace what is being typed.
  const [edited, setEdited] = useState<RecurringPost>();
  const [opened, setOpened] = useState<RecurringPost>();
  const whenNone = summary.publications.length > 0 ? 'recurring.empty' : 'schedule.noPublication';

  return (
    <>
      <PagedTable
        {...list}
        query={query}
        headings={[t('recurring.post'), t('recurring.next'), t('status')]}
        empty={{ text: t(list.isFiltered ? 'schedule.noMatch' : whenNone) }}
      >
        {(post) => (
          <RecurringRow
            key={post.id}
            post={post}
            publication={publicationName(summary, post.publication)}
            onEdit={() => setEdited(post)}
            onOpen={() => setOpened(post)}
          />
        )}
      </PagedTable>
      {edited && <EditRecurringSheet post={edited} onClose={() => setEdited(undefined)} />}
      {opened && (
        <OccurrencesSheet
          post={opened}
          onChanged={(post) => setOpened((open) => open && post)}
          onClose={() => setOpened(undefined)}
        />
      )}
    </>
  );
}
