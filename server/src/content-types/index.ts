// The columns are described with their row types, and in docs/architecture.md.

import { TABLES } from '../storage/tables';
import { blueskyTypes } from './bluesky';
import { editorialTypes } from './editorial';
import {
  boolean,
  hiddenType,
  integer,
  shortString,
  string,
  text,
  unixMilliseconds,
} from './hidden-type';
import { mapperTypes } from './mappers';
import { scheduleTypes } from './schedule';

export const contentTypes = {
  ...blueskyTypes,
  ...editorialTypes,
  ...mapperTypes,
  ...scheduleTypes,

  'publication-config': hiddenType({
    singularName: 'publication-config',
    tableName: TABLES.publicationConfigs,
    attributes: {
      key: shortString,
      settings: text,
      searchedUrl: text,
      backfilled: text,
      purged: text,
      reconciledAt: unixMilliseconds,
      verification: text,
      authority: string,
      fingerprint: shortString,
    },
    unique: { key: ['key'] },
  }),

  'panel-setting': hiddenType({
    singularName: 'panel-setting',
    tableName: TABLES.panelSettings,
    attributes: { name: shortString, revision: unixMilliseconds, value: text },
    unique: { name: ['name'] },
  }),

  exclusion: hiddenType({
    singularName: 'exclusion',
    tableName: TABLES.exclusions,
    attributes: { contentType: string, entry: string },
    unique: { entry: ['content_type', 'entry'] },
  }),

  'sync-state': hiddenType({
    singularName: 'sync-state',
    tableName: TABLES.syncStates,
    attributes: {
      source: shortString,
      publication: shortString,
      subject: string,
      slot: shortString,
      collection: string,
      rkey: string,
      firstLiveAt: string,
      path: text,
      pathHash: shortString,
      firstPath: text,
      drift: shortString,
      status: shortString,
      lastError: text,
      uri: text,
      cid: string,
      digest: string,
      ownedFields: text,
      sentCid: string,
      inFlight: boolean,
      settledAt: unixMilliseconds,
      label: text,
      title: text,
      searchText: text,
      warnings: text,
      wordCount: integer,
      readingTime: integer,
    },
    unique: {
      slot: ['publication', 'source', 'subject', 'slot'],
      rkey: ['publication', 'collection', 'rkey'],
    },
    indexes: { path: ['path_hash'], status: ['source', 'status', 'publication'] },
  }),

  mark: hiddenType({
    singularName: 'mark',
    tableName: TABLES.marks,
    attributes: {
      source: shortString,
      publication: shortString,
      subject: string,
      priority: integer,
      force: boolean,
      dueAt: unixMilliseconds,
      attempts: integer,
      maxBatch: integer,
      run: integer,
    },
    indexes: {
      subject: ['publication', 'source', 'subject'],
      order: ['attempts', 'priority', 'id'],
      run: ['run'],
    },
  }),

  run: hiddenType({
    singularName: 'run',
    tableName: TABLES.runs,
    attributes: {
      kind: shortString,
      state: shortString,
      scopes: text,
      total: integer,
      doneBefore: integer,
      isQueued: boolean,
      startedAt: unixMilliseconds,
      touchedAt: unixMilliseconds,
      endedAt: unixMilliseconds,
    },
  }),

  stray: hiddenType({
    singularName: 'stray',
    tableName: TABLES.strays,
    attributes: {
      publication: shortString,
      rkey: string,
      cid: string,
      path: text,
      pathHash: shortString,
      undatedHash: shortString,
      title: text,
      firstLiveAt: string,
      seenAt: unixMilliseconds,
    },
    unique: { rkey: ['publication', 'rkey'] },
    indexes: { path: ['path_hash'], undated: ['undated_hash'] },
  }),

  guard: hiddenType({
    singularName: 'guard',
    tableName: TABLES.guards,
    attributes: { kind: shortString, name: shortString, reason: text, detail: text },
    unique: { name: ['kind', 'name'] },
  }),

  resource: hiddenType({
    singularName: 'resource',
    tableName: TABLES.resources,
    attributes: {
      account: shortString,
      key: shortString,
      version: shortString,
      value: text,
      cid: string,
      fault: text,
      failingSince: unixMilliseconds,
    },
    unique: { key: ['account', 'key'] },
    indexes: { cid: ['cid'] },
  }),

  secret: hiddenType({
    singularName: 'secret',
    tableName: TABLES.secrets,
    attributes: {
      name: string,
      value: { ...text, private: true },
      expiresAt: unixMilliseconds,
      lockHolder: shortString,
      lockUntil: unixMilliseconds,
    },
    unique: { name: ['name'] },
  }),

  account: hiddenType({
    singularName: 'account',
    tableName: TABLES.accounts,
    attributes: {
      name: shortString,
      did: text,
      handle: string,
      pds: text,
      session: { ...text, private: true },
      state: shortString,
      reason: text,
      maxRequestBytes: integer,
      quota: text,
      knownCommit: string,
      home: text,
      settingsHash: shortString,
      leaseHolder: shortString,
      leaseUntil: unixMilliseconds,
    },
    unique: { name: ['name'] },
  }),
};
