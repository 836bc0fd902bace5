import isPlainObject from 'lodash/isPlainObject';
import mapValues from 'lodash/mapValues';
import { FILE, type Data, type GetModel, type Model } from './model';
import { PUBLISHED, type Selection } from './selection';

const GROUPS = ['$and', '$or', '$not'];
const NOT_A_DRAFT = { $or: [PUBLISHED, { id: { $null: true } }] };

/** Where a field leads. Filters may name private fields, since nothing of them is sent. */
export function modelBehind(model: Model, field: string, getModel: GetModel): Model | undefined {
  const { type, target, component } =
    model.attributes[field] ?? model.privateAttributes[field] ?? {};
  return getModel(type === 'media' ? FILE : (target ?? component ?? ''));
}

/** The relations, components and media that `filters` look into, as a selection. */
export function selectionOfFilters(model: Model, filters: unknown, getModel: GetModel): Selection {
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
export function ignoringDrafts(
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
