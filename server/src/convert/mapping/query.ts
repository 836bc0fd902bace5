// Which entries a mapping or a mapper sends, and which changes to other rows affect them.

import isEqual from 'lodash/isEqual';
import isPlainObject from 'lodash/isPlainObject';
import mapValues from 'lodash/mapValues';
import uniqWith from 'lodash/uniqWith';
import type { MappingSettings } from '../../../../shared/settings/schema';
import {
  findAttribute,
  getTargetModel,
  getTargetUid,
  type Data,
  type GetModel,
  type Model,
} from './model';
import { PUBLISHED, type Selection } from './selection';

export const LOGICAL_OPERATORS = ['$and', '$or', '$not'];
const NOT_A_DRAFT = { $or: [PUBLISHED, { id: { $null: true } }] };

/** Which entries of a content type are sent, and which of their fields are loaded. */
export interface EntryQuery {
  settings: Pick<MappingSettings, 'locales'>;
  model: Model;
  filters?: unknown;
  /** The same filters, except that an empty field passes each comparison. */
  nullPassingFilters?: unknown;
  /** The dotted paths of the fields that the filters compare with a value. */
  comparedFields: string[];
  /** Loads enough for the whole record. */
  selection: Selection;
  /** The paths to the related entries and files that can change a record, or filter it out. */
  dependencies: DependencyPath[];
}

/** The hops from an entry to another entry, or to a file, that its record depends on. */
export type DependencyPath = Hop[];

/** A hop leads from the rows of `owner`, through its `field`, to rows of `target`. */
export interface Hop {
  owner: string;
  field: string;
  target: string;
}

export function compileQuery(
  model: Model,
  selection: Selection,
  filters: Data | undefined,
  getModel: GetModel,
  /** These filters choose no entries, but what they look into changes the records too. */
  otherFilters?: Data,
): Omit<EntryQuery, 'settings'> {
  const filtered = selectFiltered(model, [filters, otherFilters], getModel);
  const dependencies = [selection, filtered].flatMap((item) =>
    listDependencies(model, item, getModel),
  );
  return {
    model,
    selection,
    filters: excludeDrafts(model, filters, getModel),
    nullPassingFilters: excludeDrafts(model, allowNulls(model, filters, getModel), getModel),
    comparedFields: listComparedFields(model, filters, getModel),
    dependencies: uniqWith(dependencies, isEqual),
  };
}

function listDependencies(
  model: Model,
  selection: Selection,
  getModel: GetModel,
): DependencyPath[] {
  return Object.entries(selection.populate ?? {}).flatMap(([field, inner]) => {
    const { type } = findAttribute(model, field) ?? {};
    const branches = inner.on ?? { [getTargetUid(model, field)]: inner };

    return Object.entries(branches).flatMap(([uid, branch]) => {
      const hop = { owner: model.uid, field, target: uid };
      const target = getModel(uid);
      const nested = target ? listDependencies(target, branch, getModel) : [];
      // A component is no dependency itself, since it changes only with the entry that holds it.
      const direct = type === 'media' || type === 'relation' ? [[hop]] : [];
      return [...direct, ...nested.map((path) => [hop, ...path])];
    });
  });
}

/** Returns a selection of the relations, components and media that `filters` look into. */
function selectFiltered(model: Model, filters: unknown, getModel: GetModel): Selection {
  const root: Selection = {};
  const visit = (selection: Selection, owner: Model, condition: unknown) => {
    if (!Array.isArray(condition) && !isPlainObject(condition)) return;
    for (const [key, value] of Object.entries(condition as object)) {
      const target = getTargetModel(owner, key, getModel);
      if (target) visit(((selection.populate ??= {})[key] ??= {}), target, value);
      else if (Array.isArray(condition) || LOGICAL_OPERATORS.includes(key))
        visit(selection, owner, value);
    }
  };
  visit(root, model, filters);
  return root;
}

/**
 * Rewrites `filters` so that the draft of a related entry never lets an entry through. An entry
 * without Draft & Publish is linked to both versions of a related one, and Strapi matches either.
 */
function excludeDrafts(
  model: Model,
  filters: unknown,
  getModel: GetModel,
  isNegated = false,
): unknown {
  if (Array.isArray(filters))
    return filters.map((item) => excludeDrafts(model, item, getModel, isNegated));
  if (!isPlainObject(filters)) return filters;

  return mapValues(filters as Data, (value, key) => {
    if (LOGICAL_OPERATORS.includes(key))
      return excludeDrafts(model, value, getModel, isNegated !== (key === '$not'));
    const target = getTargetModel(model, key, getModel);
    if (!target) return value;

    const condition = excludeDrafts(target, value, getModel, isNegated);
    if (!target.draftAndPublish) return condition;
    const match = isFieldCondition(value) ? condition : { id: value };
    return isNegated ? { $or: [match, { $not: NOT_A_DRAFT }] } : { $and: [match, NOT_A_DRAFT] };
  });
}

/**
 * Rewrites `filters` so that a comparison with an empty field lets an entry through. In SQL it
 * never does, negated or not. So an entry that passes only these filters is left out by a NULL.
 */
function allowNulls(
  model: Model,
  filters: unknown,
  getModel: GetModel,
  isNegated = false,
): unknown {
  if (Array.isArray(filters))
    return filters.map((item) => allowNulls(model, item, getModel, isNegated));
  if (!isPlainObject(filters)) return filters;

  const $and = Object.entries(filters as Data).map(([key, value]) => {
    if (LOGICAL_OPERATORS.includes(key))
      return { [key]: allowNulls(model, value, getModel, isNegated !== (key === '$not')) };
    const target = getTargetModel(model, key, getModel);
    if (target ? !isFieldCondition(value) : checksForNull(value)) return { [key]: value };
    if (!target) {
      return { [isNegated ? '$and' : '$or']: [{ [key]: value }, { [key]: { $null: !isNegated } }] };
    }
    const condition = allowNulls(target, value, getModel, isNegated);
    // A missing component is as empty as a new field. A missing relation is an editor's choice.
    const needsRow = !isNegated && target.uid.includes('::');
    return { [key]: needsRow ? { $and: [condition, { id: { $notNull: true } }] } : condition };
  });
  return { $and };
}

function listComparedFields(model: Model, filters: unknown, getModel: GetModel): string[] {
  if (!Array.isArray(filters) && !isPlainObject(filters)) return [];
  const paths = Object.entries(filters as Data).flatMap(([key, value]) => {
    if (Array.isArray(filters) || LOGICAL_OPERATORS.includes(key))
      return listComparedFields(model, value, getModel);
    const target = getTargetModel(model, key, getModel);
    if (target) return listComparedFields(target, value, getModel).map((path) => `${key}.${path}`);
    return key.startsWith('$') || checksForNull(value) ? [] : key;
  });
  return [...new Set(paths)];
}

/** Whether a condition on a relation is about its fields, and not about its id. */
export function isFieldCondition(condition: unknown): boolean {
  const keys = isPlainObject(condition) ? Object.keys(condition as Data) : [];
  return keys.some((key) => LOGICAL_OPERATORS.includes(key) || !key.startsWith('$'));
}

/** Whether `condition` tests for NULL, which means that its author has allowed for empty values. */
export function checksForNull(condition: unknown): boolean {
  return /"\$(null|notNull)":|(^|[:[,])null\b/.test(JSON.stringify(condition) ?? '');
}
