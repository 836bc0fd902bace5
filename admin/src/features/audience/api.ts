import type {
  CommentAnswer,
  CommentFilter,
  ModeratedComment,
  Moderation,
  Subscriber,
} from '../../../../shared/contracts/audience';
import type { Paged, Paging } from '../../../../shared/contracts/paging';
import type {
  AudienceOverview,
  AudienceStatus,
  CsvPart,
  EntryAudience,
} from '../../../../shared/contracts/panel/audience';
import { api, AUDIENCE_TAG, pollEvery, post, put, SETTINGS_TAG, url } from '../../api';
import { usePermission } from '../../permissions';

const POLL_MS = 10_000;
const BUSY_POLL_MS = 2_000;

type SubscriberFilter = { publication?: string; search?: string };
type EntryLocale = { contentType: string; documentId: string; locale?: string };
export type Decision = Pick<Moderation, 'action' | 'onBluesky'> & {
  comments: Pick<ModeratedComment, 'uri' | 'cid'>[];
};

const provides = { providesTags: [AUDIENCE_TAG, SETTINGS_TAG] as const };
const invalidates = { invalidatesTags: [AUDIENCE_TAG] as const };

const { endpoints } = api.injectEndpoints({
  endpoints: (build) => ({
    atprotoAudienceStatus: build.query<AudienceStatus, void>({
      query: () => url('/audience/status'),
      ...provides,
    }),
    atprotoAudienceOverview: build.query<AudienceOverview, { publication: string; days: number }>({
      query: (query) => url('/audience/overview', query),
      ...provides,
    }),
    atprotoEntryAudience: build.query<EntryAudience[], EntryLocale>({
      query: (entry) => url('/entries/audience', entry),
      ...provides,
    }),
    atprotoAllComments: build.query<Paged<ModeratedComment>, CommentFilter & Paging>({
      query: (filter) => url('/audience/comments', { ...filter }),
      ...provides,
    }),
    atprotoSubscribers: build.query<Paged<Subscriber>, SubscriberFilter & Paging>({
      query: (filter) => url('/audience/subscribers', { ...filter }),
      ...provides,
    }),
    atprotoExportSubscribers: build.mutation<CsvPart, SubscriberFilter & { after: number }>({
      query: (filter) => ({ method: 'GET', url: url('/audience/subscribers/export', filter) }),
    }),
    atprotoRefreshAudience: build.mutation<unknown, void>({
      query: () => post('/audience/refresh'),
      ...invalidates,
    }),
    atprotoModerate: build.mutation<unknown, Decision>({
      query: (decision) => post('/audience/moderate', decision),
      ...invalidates,
    }),
    atprotoAnswer: build.mutation<CommentAnswer, { uri: string; text: string }>({
      query: (answer) => post('/audience/reply', answer),
      ...invalidates,
    }),
    atprotoEraseReader: build.mutation<unknown, { actor: string; isErased: boolean }>({
      query: (request) => put('/audience/erased', request),
      ...invalidates,
    }),
  }),
});

export function useAudienceStatus() {
  const mayAsk = [usePermission('read'), usePermission('moderate')].includes(true);
  const { data } = endpoints.atprotoAudienceStatus.useQueryState();
  const polling = pollEvery(data?.publications.length ? POLL_MS : 0);
  return endpoints.atprotoAudienceStatus.useQuery(undefined, { ...polling, skip: !mayAsk });
}

/** The list is polled only while a write is on its way, since new rows would move the buttons under the pointer. */
export function useAllComments(filter: CommentFilter & Paging) {
  const { data } = endpoints.atprotoAllComments.useQueryState(filter);
  const isBusy = data?.results.some(
    ({ answers, isThreadgateQueued }) =>
      isThreadgateQueued || answers.some(({ status }) => status === 'queued'),
  );
  return endpoints.atprotoAllComments.useQuery(filter, pollEvery(isBusy ? BUSY_POLL_MS : 0));
}

export const useAudienceOverview = (query: { publication: string; days: number }) =>
  endpoints.atprotoAudienceOverview.useQuery(query, pollEvery(6 * POLL_MS));
export const useEntryAudience = (entry: EntryLocale, { skip }: { skip: boolean }) =>
  endpoints.atprotoEntryAudience.useQuery(entry, { skip, ...pollEvery(0) });
export const useSubscribers = (filter: SubscriberFilter & Paging) =>
  endpoints.atprotoSubscribers.useQuery(filter, pollEvery(0));
export const useExportSubscribers = endpoints.atprotoExportSubscribers.useMutation;
export const useRefreshAudience = endpoints.atprotoRefreshAudience.useMutation;
export const useModerate = endpoints.atprotoModerate.useMutation;
export const useAnswer = endpoints.atprotoAnswer.useMutation;
export const useEraseReader = endpoints.atprotoEraseReader.useMutation;
