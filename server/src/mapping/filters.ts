import isEqual from 'lodash/isEqual';
import isPlainObject from 'lodash/isPlainObject';
import mapValues from 'lodash/mapValues';
import uniqWith from 'lodash/uniqWith';
import type { Data, GetModel, Model } from './model';
import { routesOf, targetOf } from './routes';
import { PUBLISHED, type Selection } from './selection';

const GROUPS = ['$and', '$or', '$not'];
const NOT_A_DRAFT = { $or: [PUBLISHED, { id: { $null: true } }] };

/** Filters may name private fields, since nothing of them is sent. */
export function modelBehind(model: Model, field: string, getModel: GetModel): Model | undefined {
  return getModel(targetOf(model, field));
}

/** How entries are loaded, and the routes by which a change elsewhere reaches them. */
export function loadingOf(
  model: Model,
  selection: Selection,
  filters: Data | undefined,
  getModel: GetModel,
) {
  const filtered = selectionOfFilters(model, filters, getModel);
  const routes = [selection, filtered].flatMap((item) => routesOf(model, item, getModel));
  return {
    selection,
    filters: ignoringDrafts(model, filters, getModel),
    routes: uniqWith(routes, isEqual),
  };
}

/** The relations, components and media that `filters` look into, as a selection. */
function selectionOfFilters(model: Model, filters: unknown, getModel: GetModel): Selection {
  const root: Selection = {};
  const visit = (selection: Selection, owner: Model, condition: unknown) => {
    if (!Array.isArray(condition) && !isPlainObject(condition)) return;
    for (const [key, value] of Object.entries(condition as object)) {
      const inner = modelBehind(owner, key, getModel);
      if (inner) visit(((selection.populate ??= {})[key] ??= {}), inner, value);
      else if (Array.isArray(condition) || GROUPS.includes(key)) visit(selection, owner, value);
    }
  };
  visit(root, model, filters);
  return root;
}

/**
 * `filters`, in which no draft of a related entry lets an entry through. Without Draft & Publish
 * an entry is linked to both versions, and matching either would do.
 */
function ignoringDrafts(
  model: Model,
  filters: unknown,
  getModel: GetModel,
  isNegated = false,
): unknown {
  if (Array.isArray(filters))
    return filters.map((item) => ignoringDrafts(model, item, getModel, isNegated));
  if (!isPlainObject(filters)) return filters;

  return mapValues(filters as Data, (value, key) => {
    if (GROUPS.includes(key))
      return ignoringDrafts(model, value, getModel, isNegated !== (key === '$not'));
    const inner = modelBehind(model, key, getModel);
    if (!inner) return value;

    const condition = ignoringDrafts(inner, value, getModel, isNegated);
    if (!inner.draftAndPublish) return condition;
    const namesFields =
      isPlainObject(value) &&
      Object.keys(value as Data).some((name) => GROUPS.includes(name) || !name.startsWith('$'));
    const own = namesFields ? condition : { id: value };
    return isNegated ? { $or: [own, { $not: NOT_A_DRAFT }] } : { $and: [own, NOT_A_DRAFT] };
  });
}
