import type { Core } from '@strapi/strapi';
import chunk from 'lodash/chunk';
import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import intersectionBy from 'lodash/intersectionBy';
import isPlainObject from 'lodash/isPlainObject';
import map from 'lodash/map';
import mapValues from 'lodash/mapValues';
import set from 'lodash/set';
import uniqBy from 'lodash/uniqBy';
import type { ValidationIssue } from '../../../shared/settings/parse';
import type { MappingSettings } from '../../../shared/settings/schema';
import type { Mapping } from '../convert/mapping/mapping';
import {
  getTargetModel,
  type Data,
  type Entry,
  type GetModel,
  type Model,
} from '../convert/mapping/model';
import type { EntryQuery } from '../convert/mapping/query';
import { baseSelection, PUBLISHED, type Selection } from '../convert/mapping/selection';
import { MAX_ID, pagesByKey, type Database } from './database';
import { EntryWriter } from './entry-writer';
import { References } from './references';
import { checkFilters, findModel, localesOf, mappableTypes, modelsOf, toWhere } from './schemas';
import type { Strapi } from './server';

const PAGE_SIZE = 200;

type Locale = Pick<Entry, 'documentId' | 'locale'>;

/** The entries that editors keep off the network. */
export interface Exclusions {
  /** Resolves to those of `documentIds` that are kept off, or without a list to all that are. */
  among(contentType: string, documentIds?: string[]): Promise<string[]>;
  /** It runs `alongside` in the same transaction. */
  set(
    contentType: string,
    documentId: string,
    isOn: boolean,
    alongside?: () => Promise<void>,
  ): Promise<void>;
}

/**
 * Reads entries through the query engine. The document service would run the app's own
 * middlewares, which must not run inside an editor's transaction, nor decide what is published.
 */
export class Entries {
  readonly writer: EntryWriter;
  readonly references: References;
  readonly getModel: GetModel;

  constructor(
    private readonly strapi: Strapi,
    private readonly db: Database,
    readonly exclusions: Exclusions,
  ) {
    this.writer = new EntryWriter(strapi);
    this.references = new References(strapi.db);
    this.getModel = modelsOf(strapi);
  }

  mappableTypes(): string[] {
    return mappableTypes(this.strapi);
  }

  componentTypes(): string[] {
    return Object.keys(this.strapi.components);
  }

  /** Returns the content type that a setting names, or what is wrong with that setting. */
  findModel(uid: string): Model | ValidationIssue[] {
    return findModel(this.strapi, uid);
  }

  checkFilters(
    settings: Pick<MappingSettings, 'contentType' | 'filters' | 'teaser'>,
    options: { query: boolean },
  ) {
    return checkFilters(this.strapi, settings, options);
  }

  appLocales(): Promise<{ code: string; name: string }[]> {
    return localesOf(this.strapi).find();
  }

  defaultLocale(): Promise<string> {
    return localesOf(this.strapi).getDefaultLocale();
  }

  /** Loads `select` of the drafts and published versions of `documentIds`. */
  versions({ uid }: Model, documentIds: string[], select: string[]): Promise<Entry[]> {
    return this.strapi.db
      .query(uid)
      .findMany({ select, where: { documentId: documentIds } }) as Promise<Entry[]>;
  }

  /**
   * Loads each published locale of `documentIds` that the mapping lets through, unless the entry is
   * excluded.
   */
  async live(
    mapping: EntryQuery,
    documentIds: string[],
    selection = mapping.selection,
  ): Promise<Entry[]> {
    const documentId = difference(
      documentIds,
      await this.exclusions.among(mapping.model.uid, documentIds),
    );
    return this.find(mapping, selection, [{ documentId }, ...this.liveIn(mapping)]);
  }

  /** Loads what `live` would if the drafts of `documentIds` were published now. */
  async asIfPublished(mapping: EntryQuery, documentIds: string[]): Promise<Entry[]> {
    const { model, selection } = mapping;
    const documentId = difference(documentIds, await this.exclusions.among(model.uid, documentIds));
    const filters = withDraftDates(mapping.filters);
    const [, ...conditions] = this.liveIn({ ...mapping, filters });
    const where = [{ documentId, publishedAt: null }, ...conditions];
    const drafts = await this.find(mapping, forDraft(selection), where);
    const deps = { db: this.strapi.db, getModel: modelsOf(this.strapi) };
    for (const draft of drafts) await linkToPublished(draft, model, selection, deps);
    return drafts;
  }

  /** Loads each published locale of `documentIds`, without needing a mapping. */
  published(model: Model, documentIds: string[]): Promise<Entry[]> {
    const isLive = model.draftAndPublish ? PUBLISHED : {};
    return this.find({ model }, baseSelection(), [{ documentId: documentIds }, isLive]);
  }

  /** Loads enough of each published locale for its key and path, even if the mapping filters it out. */
  addresses(mapping: Mapping, documentId: string | string[]): Promise<Entry[]> {
    const isLive = mapping.model.draftAndPublish ? PUBLISHED : {};
    return this.find(mapping, mapping.addressSelection, [{ documentId }, isLive]);
  }

  /**
   * Loads each locale of an entry, even if the mapping filters it out: the published version, or
   * else the draft.
   */
  async latest(mapping: Mapping, documentId: string): Promise<Entry[]> {
    const published = await this.find(mapping, mapping.selection, [{ documentId }, PUBLISHED]);
    const any = await this.find(mapping, forDraft(mapping.selection), [{ documentId }]);
    const drafts = differenceBy(any, published, 'locale');
    const deps = { db: this.strapi.db, getModel: mapping.schemas.getModel };
    for (const draft of drafts)
      await linkToPublished(draft, mapping.model, mapping.selection, deps);
    return [...published, ...drafts];
  }

  /** Loads the live locales, and also those that the filters leave out only because a field is empty. */
  liveButForNulls(mapping: EntryQuery, documentIds: string[]): Promise<Entry[]> {
    return this.live(
      { ...mapping, filters: mapping.nullPassingFilters },
      documentIds,
      baseSelection(),
    );
  }

  /** Counts the rows of a content type or a component that match `where` and have no value at `path`. */
  countEmpty({ uid, draftAndPublish }: Model, path: string, where: object): Promise<number> {
    const $and = [set({}, path, { $null: true }), where, draftAndPublish ? PUBLISHED : {}];
    return this.strapi.db.query(uid).count({ where: { $and } });
  }

  /** Keeps the entries whose rows match `filters`, and have not changed since they were loaded. */
  async matching({ uid }: Model, entries: Entry[], filters: Data): Promise<Entry[]> {
    if (entries.length === 0) return [];
    const where = { $and: [{ id: map(entries, 'id') }, toWhere(this.strapi, uid, filters)] };
    const query = this.strapi.db.queryBuilder(uid).select(['id', 'updatedAt']).where(where);
    const rows = await query.execute<Entry[]>();
    return intersectionBy(entries, rows, ({ id, updatedAt }) => `${String(id)} ${updatedAt}`);
  }

  /** Returns the address of an entry's page in the Content Manager. */
  adminUrlOf({ contentType, documentId, locale }: EntryRef): string {
    const isSingle = this.getModel(contentType ?? '')?.isSingle;
    const page = isSingle
      ? `single-types/${contentType}`
      : `collection-types/${contentType}/${documentId}`;
    const query = locale ? `?plugins[i18n][locale]=${locale}` : '';
    return `${this.strapi.config.get<string>('admin.absoluteUrl')}/content-manager/${page}${query}`;
  }

  async exists({ model }: Pick<EntryQuery, 'model'>, documentId: string): Promise<boolean> {
    return (await this.strapi.db.query(model.uid).count({ where: { documentId } })) > 0;
  }

  /** Finds which of `documentIds` exist, as a draft or published. */
  async existing({ uid }: Model, documentIds: string[]): Promise<Set<string>> {
    const query = { select: ['documentId'], where: { documentId: documentIds } };
    return new Set(map((await this.strapi.db.query(uid).findMany(query)) as Entry[], 'documentId'));
  }

  /** Reads when the draft and the published version of a locale were last saved. */
  async saveTimes(
    { uid, localized, draftAndPublish }: Model,
    documentId: string,
    locale: string | null,
  ) {
    const where = { documentId, ...(localized && { locale }) };
    const query = { select: ['updatedAt', 'publishedAt'], where, orderBy: 'id' };
    const rows = (await this.strapi.db.query(uid).findMany(query)) as Entry[];
    const times: { draft?: number; live?: number } = {};
    for (const { updatedAt, publishedAt } of rows) {
      times[publishedAt || !draftAndPublish ? 'live' : 'draft'] = Date.parse(updatedAt ?? '') || 0;
    }
    return times;
  }

  /** Lists each locale that `documentIds` have, as a draft or published. */
  async locales({ uid, localized }: Model, documentIds: string[]): Promise<Locale[]> {
    const query = { select: ['documentId', 'locale'], where: { documentId: documentIds } };
    return localized ? ((await this.strapi.db.query(uid).findMany(query)) as Locale[]) : [];
  }

  async countLive(mapping: EntryQuery): Promise<number> {
    const { uid } = mapping.model;
    const count = (where: object) =>
      this.strapi.db.query(uid).count({ where: { $and: [where, ...this.liveIn(mapping)] } });
    let total = await count({});
    for (const documentId of chunk(await this.exclusions.among(uid), PAGE_SIZE)) {
      total -= await count({ documentId });
    }
    return total;
  }

  /**
   * Counts the locales of entries that are not live: drafts, and those that are excluded or
   * filtered out.
   */
  async countLeftOut(mapping: EntryQuery) {
    const { uid, draftAndPublish } = mapping.model;
    const count = (where: object) =>
      this.strapi.db.query(uid).count({ where: { ...where, ...(draftAndPublish && PUBLISHED) } });

    let excluded = 0;
    for (const documentId of chunk(await this.exclusions.among(uid), PAGE_SIZE)) {
      excluded += await count({ documentId });
    }
    const filtered = (await count({})) - excluded - (await this.countLive(mapping));
    return { drafts: draftAndPublish ? await this.countDrafts(uid) : 0, excluded, filtered };
  }

  tableOf({ uid }: Pick<Model, 'uid'>): string {
    return this.strapi.db.metadata.get(uid).tableName;
  }

  /**
   * Loads enough to name the entries that match `where`. Live ones come first, and the last changed
   * among them.
   */
  async recent(mapping: Mapping, where: object, limit: number): Promise<Entry[]> {
    const find = (all: object[]) =>
      this.find(mapping, mapping.addressSelection, all, { limit, orderBy: { updatedAt: 'desc' } });
    const live = await find([where, ...this.liveIn(mapping)]);
    return uniqBy([...live, ...(await find([where]))], localeKey).slice(0, limit);
  }

  /** Yields one locale of every live entry, a page at a time, and the last rows first. */
  async *livePages(mapping: EntryQuery, selection = baseSelection()): AsyncGenerator<Entry[]> {
    const find = (where: object, options: object) =>
      this.strapi.db.query(mapping.model.uid).findMany({
        where: { $and: [where, ...this.liveIn(mapping)] },
        orderBy: { id: 'desc' },
        ...options,
      }) as Promise<(Entry & { id: number })[]>;
    const next = (before: number) =>
      find({ id: { $lt: before } }, { ...selection, limit: PAGE_SIZE });

    for await (const rows of pagesByKey('id', MAX_ID, next)) {
      // Another locale of an entry may have been on an earlier page.
      const others = mapping.model.localized
        ? await find({ documentId: map(rows, 'documentId') }, { select: ['id', 'documentId'] })
        : [];
      const earlier = others.filter(({ id }) => id > (rows[0]?.id ?? 0));
      yield differenceBy(uniqBy(rows, 'documentId'), earlier, 'documentId');
    }
  }

  /** Counts the drafts that have no published version. */
  private async countDrafts(uid: string): Promise<number> {
    const table = this.tableOf({ uid });
    const published = this.db
      .subquery(`${table} as p`)
      .select('p.id')
      .whereNotNull('p.published_at')
      .whereRaw('p.document_id = d.document_id')
      .whereRaw("coalesce(p.locale, '') = coalesce(d.locale, '')");
    const [row] = await this.db.select<{ total: unknown }>(`${table} as d`, (query) =>
      query.whereNull('d.published_at').whereNotExists(published).count({ total: '*' }),
    );
    return Number(row?.total);
  }

  private liveIn({ model, settings, filters }: EntryQuery): object[] {
    const locales = model.localized ? settings.locales : undefined;
    return [
      model.draftAndPublish ? PUBLISHED : {},
      locales ? { $or: locales.map((locale) => ({ locale: { $eqi: locale } })) } : {},
      toWhere(this.strapi, model.uid, filters),
    ];
  }

  private async find(
    { model }: Pick<EntryQuery, 'model'>,
    selection: Selection,
    all: object[],
    options?: object,
  ): Promise<Entry[]> {
    const query = { ...selection, where: { $and: all }, orderBy: { id: 'desc' }, ...options };
    const rows = (await this.strapi.db.query(model.uid).findMany(query)) as Entry[];
    // Rows keep their locale when localization is turned off, and racing publishes can leave two.
    const entries = model.localized ? rows : rows.map((row) => ({ ...row, locale: null }));
    return uniqBy(entries, localeKey);
  }
}

/** A draft has no `publishedAt`, and the time of its last save is the nearest thing to it. */
function withDraftDates(filters: unknown): unknown {
  if (Array.isArray(filters)) return filters.map(withDraftDates);
  if (!isPlainObject(filters)) return filters;
  const $and = Object.entries(filters as Record<string, unknown>).map(([name, value]) => ({
    [name === 'publishedAt' ? 'updatedAt' : name]: name.startsWith('$')
      ? withDraftDates(value)
      : value,
  }));
  return { $and };
}

function localeKey({ documentId, locale }: Entry): string {
  return `${documentId} ${locale}`;
}

/**
 * Names one locale of an entry. With nulls it stands for something that is no entry, and that
 * anyone may see.
 */
export interface EntryRef {
  contentType: string | null;
  documentId: string | null;
  locale: string | null;
}

// A draft is linked to the drafts of its related entries. Publishing links it to the published ones.

/** `selection`, with no more of a related draft than it takes to find its published version. */
function forDraft({ select, populate, on, where }: Selection): Selection {
  if (where) return { select: ['id', 'documentId', 'locale'] };
  if (on) return { on: mapValues(on, forDraft) };
  return { select, ...(populate && { populate: mapValues(populate, forDraft) }) };
}

/** Puts into `row`, which was loaded with `forDraft(selection)`, what publishing would link it to. */
async function linkToPublished(
  row: Data,
  model: Model,
  selection: Selection,
  deps: { db: Core.Strapi['db']; getModel: GetModel },
): Promise<void> {
  for (const [field, inner] of Object.entries(selection.populate ?? {})) {
    const values = [row[field] ?? []].flat() as Data[];
    const linked: Data[] = [];

    for (const value of values) {
      const component = inner.on && String(value.__component);
      const target = component
        ? deps.getModel(component)
        : getTargetModel(model, field, deps.getModel);
      if (!target) continue;
      if (!inner.where) {
        await linkToPublished(value, target, inner.on?.[target.uid] ?? inner, deps);
        continue;
      }
      const where = { ...inner.where, documentId: value.documentId, locale: value.locale };
      const published = (await deps.db
        .query(target.uid)
        .findOne({ ...inner, where })) as Data | null;
      if (published && !linked.some(({ id }) => id === published.id)) linked.push(published);
    }
    if (inner.where) row[field] = Array.isArray(row[field]) ? linked : (linked[0] ?? null);
  }
}
