export const TABLES = {
  accounts: 'atproto_accounts',
  marks: 'atproto_marks',
  publicationConfigs: 'atproto_publication_configs',
  resources: 'atproto_resources',
  syncStates: 'atproto_sync_states',
} as const;

export type TableName = (typeof TABLES)[keyof typeof TABLES];
