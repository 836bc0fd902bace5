import type { ConfirmOptions } from '../../../../shared/contracts/guards';
import type { GuardPreview } from '../../../../shared/contracts/panel/guards';
import type { ExplainedPlan } from '../../../../shared/contracts/panel/records';
import type {
  Purge,
  PurgeOptions,
  ReconcileOptions,
  Reconciliation,
} from '../../../../shared/contracts/reconcile';
import type { Queued } from '../../../../shared/contracts/runs';
import type { Overview } from '../../../../shared/contracts/status';
import type { ResyncOptions } from '../../../../shared/contracts/sync';
import { api, pollEvery, post, STATUS_TAG, url } from '../../api';

type RunControl = 'pause' | 'resume' | 'cancel';

const { endpoints } = api.injectEndpoints({
  endpoints: (build) => ({
    atprotoStatus: build.query<Overview, void>({
      query: () => url('/status'),
      providesTags: [STATUS_TAG],
    }),
    atprotoPlanResync: build.mutation<ExplainedPlan, ResyncOptions>({
      query: (options) => post('/resync', { ...options, dryRun: true }),
    }),
    atprotoResync: build.mutation<Queued, ResyncOptions & { idempotencyKey?: string }>({
      query: (options) => post('/resync', options),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoReconcile: build.mutation<Reconciliation, ReconcileOptions>({
      query: (options) => post('/reconcile', options),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoImprove: build.mutation<Queued, { onlyHiddenText: boolean }>({
      query: (options) => post('/improve', options),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoPurge: build.mutation<Purge, PurgeOptions>({
      query: (options) => post('/purge', options),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoControlRun: build.mutation<unknown, { run: number; control: RunControl }>({
      query: ({ run, control }) => post(`/runs/${run}/${control}`),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoConfirm: build.mutation<unknown, ConfirmOptions>({
      query: (options) => post('/confirm', options),
      invalidatesTags: [STATUS_TAG],
    }),
    atprotoPreviewGuard: build.mutation<GuardPreview, string>({
      query: (guard) => post('/confirm/preview', { guard }),
    }),
  }),
});

export const useStatus = (intervalMs = 3_000) =>
  endpoints.atprotoStatus.useQuery(undefined, pollEvery(intervalMs));
export const usePlanResync = endpoints.atprotoPlanResync.useMutation;
export const useResync = endpoints.atprotoResync.useMutation;
export const useReconcile = endpoints.atprotoReconcile.useMutation;
export const useImprove = endpoints.atprotoImprove.useMutation;
export const usePurge = endpoints.atprotoPurge.useMutation;
export const useControlRun = endpoints.atprotoControlRun.useMutation;
export const useConfirmGuard = endpoints.atprotoConfirm.useMutation;
export const usePreviewGuard = endpoints.atprotoPreviewGuard.useMutation;
