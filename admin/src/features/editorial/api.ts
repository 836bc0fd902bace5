import type { Contributor, Refreshed, Submission } from '../../../../shared/contracts/editorial';
import type { Paged, Paging } from '../../../../shared/contracts/paging';
import type { Inbox, Review, ReviewedState } from '../../../../shared/contracts/panel/editorial';
import { api, del, GUESTS_TAG, pollEvery, post, REVIEW_TAG, SETTINGS_TAG, url } from '../../api';
import { usePermission } from '../../permissions';

export type SubmissionKey = Pick<Submission, 'publication' | 'uri'>;
export type Decision = 'accept' | 'requestChanges' | 'reject' | 'revoke' | 'purge';

interface SaveContributorRequest {
  publication: string;
  actor: string;
  /** An omitted `role` or `expiresAt` keeps its current value. */
  role?: string;
  expiresAt?: string | null;
  /** The values that the edit form started with, which let the server detect a concurrent change. */
  shown?: Pick<Contributor, 'role' | 'expiresAt'>;
}

type DecisionRequest = SubmissionKey & {
  decision: Decision;
  cid?: string;
  note?: string;
  notBefore?: string | null;
  shown: ReviewedState;
};

type SubmissionQuery = Paging & { publication?: string; status?: string; isWaiting?: boolean };
type ContributorQuery = Paging & { publication?: string; search?: string };

const POLLING = pollEvery(10_000);

const { endpoints } = api.injectEndpoints({
  endpoints: (build) => ({
    atprotoInbox: build.query<Inbox, void>({
      query: () => url('/inbox'),
      providesTags: [GUESTS_TAG, SETTINGS_TAG],
    }),
    atprotoWaiting: build.query<{ waiting: number }, void>({
      query: () => url('/inbox/waiting'),
      providesTags: [GUESTS_TAG],
    }),
    atprotoSubmissions: build.query<Paged<Submission>, SubmissionQuery>({
      query: (query) => url('/submissions', { ...query }),
      providesTags: [GUESTS_TAG],
    }),
    // A review is never polled, so the version cannot change while an editor is deciding on it.
    atprotoReview: build.query<Review, SubmissionKey>({
      query: (key) => url('/submissions/review', key),
      providesTags: [REVIEW_TAG],
      keepUnusedDataFor: 0,
    }),
    atprotoRefreshSubmissions: build.mutation<Refreshed, Partial<SubmissionKey>>({
      query: (scope) => post('/submissions/refresh', scope),
      invalidatesTags: [GUESTS_TAG],
    }),
    atprotoDecide: build.mutation<unknown, DecisionRequest>({
      query: ({ decision, ...version }) => post(`/submissions/${decision}`, version),
      // A failed decision reloads the review too. After a purge there is no review to reload.
      invalidatesTags: (_, error, { decision }) =>
        decision === 'purge' && !error
          ? [GUESTS_TAG, 'Document']
          : [GUESTS_TAG, 'Document', REVIEW_TAG],
    }),
    atprotoContributors: build.query<Paged<Contributor>, ContributorQuery>({
      query: (query) => url('/contributors', { ...query }),
      providesTags: [GUESTS_TAG],
    }),
    atprotoSaveContributor: build.mutation<
      Contributor & { wasListed: boolean },
      SaveContributorRequest
    >({
      query: (invitation) => post('/contributors', invitation),
      invalidatesTags: [GUESTS_TAG],
    }),
    atprotoRemoveContributor: build.mutation<unknown, Pick<Contributor, 'publication' | 'did'>>({
      query: (contributor) => del('/contributors', contributor),
      invalidatesTags: [GUESTS_TAG],
    }),
  }),
});

export const useInbox = () =>
  endpoints.atprotoInbox.useQuery(undefined, { ...POLLING, skip: !usePermission('review') });

/** Counts the submissions that await a decision. It is zero for an admin who may not review. */
export function useWaitingCount(pollMs = POLLING.pollingInterval): number {
  const options = { pollingInterval: pollMs, skip: !usePermission('review') };
  return endpoints.atprotoWaiting.useQuery(undefined, options).data?.waiting ?? 0;
}

export const useSubmissions = (query: SubmissionQuery) =>
  endpoints.atprotoSubmissions.useQuery(query, POLLING);
export const useContributors = (query: ContributorQuery) =>
  endpoints.atprotoContributors.useQuery(query, POLLING);
export const useReview = endpoints.atprotoReview.useQuery;
export const useRefreshSubmissions = endpoints.atprotoRefreshSubmissions.useMutation;
export const useDecide = endpoints.atprotoDecide.useMutation;
export const useSaveContributor = endpoints.atprotoSaveContributor.useMutation;
export const useRemoveContributor = endpoints.atprotoRemoveContributor.useMutation;
