import { PLUGIN_ID } from '../../shared/plugin';

export const HOME = `/plugins/${PLUGIN_ID}`;

export const paths = {
  overview: HOME,
  connection: `${HOME}/connection`,
  publications: `${HOME}/publications`,
  newPublication: `${HOME}/publications/new`,
  publication: (key: string) => `${HOME}/publications/${key}`,
  mappings: `${HOME}/mappings`,
  newMapping: `${HOME}/mappings/new`,
  mapping: (key: string, contentType: string) => `${HOME}/mappings/${key}/${contentType}`,
  mappers: `${HOME}/mappers`,
  mapperRecords: (key: string, direction: 'sent' | 'received', status?: string) =>
    `${HOME}/mappers/${key}/${direction}${status ? `?status=${status}` : ''}`,
  webhooks: `${HOME}/webhooks`,
  records: `${HOME}/records`,
  backfill: `${HOME}/backfill`,
  schedule: `${HOME}/schedule`,
  recurring: `${HOME}/schedule/recurring`,
  features: `${HOME}/features`,
  inbox: `${HOME}/inbox`,
  review: ({ publication, uri }: { publication: string; uri: string }) =>
    `${HOME}/inbox/review?${new URLSearchParams({ publication, uri })}`,
  comments: `${HOME}/comments`,
  articleComments: (article: string) => `${HOME}/comments?${new URLSearchParams({ article })}`,
  subscribers: `${HOME}/subscribers`,
  contributors: `${HOME}/contributors`,
  invitation: `${HOME}/contributors/new`,
};

export function getEntryPath(
  entry: { contentType: string; documentId: string; locale: string | null },
  isSingleType = false,
): string {
  const { contentType, documentId, locale } = entry;
  const page = isSingleType
    ? `single-types/${contentType}`
    : `collection-types/${contentType}/${encodeURIComponent(documentId)}`;
  return `/content-manager/${page}${locale ? `?plugins[i18n][locale]=${locale}` : ''}`;
}
