import { adminApi } from '@strapi/strapi/admin';

export const STATUS_TAG = 'AtprotoStatus';
export const SETTINGS_TAG = 'AtprotoSettings';
export const GUESTS_TAG = 'AtprotoGuests';
export const REVIEW_TAG = 'AtprotoReview';
export const AUDIENCE_TAG = 'AtprotoAudience';
export const SCHEDULE_TAG = 'AtprotoSchedule';
/** This is Strapi's own cache tag, so its list of webhooks refreshes after a change made here. */
export const WEBHOOKS_TAG = 'Webhook';
const CONTENT_MANAGER_TAGS = ['Document', 'ContentTypesConfiguration'] as const;

export const api = adminApi.enhanceEndpoints({
  addTagTypes: [
    STATUS_TAG,
    SETTINGS_TAG,
    GUESTS_TAG,
    REVIEW_TAG,
    AUDIENCE_TAG,
    SCHEDULE_TAG,
    WEBHOOKS_TAG,
    ...CONTENT_MANAGER_TAGS,
  ],
});

/** Returns query options that refetch on mount and at an interval. A failed poll keeps the data. */
export function pollEvery(pollingInterval: number) {
  return { pollingInterval, refetchOnMountOrArgChange: true };
}

type Query = Record<string, string | number | boolean | undefined>;

/** The query is encoded here, because Strapi's fetch client does not encode it. */
export function url(path: string, query: Query = {}): string {
  const defined = Object.entries(query).filter(([, value]) => value !== undefined);
  const search = new URLSearchParams(defined.map(([name, value]) => [name, String(value)]));
  return `/atproto${path}${search.size > 0 ? `?${search}` : ''}`;
}

export const post = (path: string, data: object = {}) =>
  ({ method: 'POST', url: url(path), data }) as const;
export const put = (path: string, data: object) =>
  ({ method: 'PUT', url: url(path), data }) as const;
export const del = (path: string, query?: Query) =>
  ({ method: 'DELETE', url: url(path, query) }) as const;

/** The error that a failed admin API request rejects with. */
export interface ApiError {
  status?: number;
  message?: string;
  details?: { errors?: { path: (string | number)[]; message: string }[] };
}

/** Returns the server's message for a 4xx error. Other errors have none that would help a user. */
export function getServerMessage(error: unknown): string | undefined {
  const { status, message, name } = (error ?? {}) as ApiError & { name?: string };
  return status && status < 500 && name !== 'UnknownError' ? message : undefined;
}

export function hasStatus(error: unknown, status: number): boolean {
  return (error as ApiError | undefined)?.status === status;
}
