// In SQL a comparison with an empty field is neither true nor false, and the row does not match. For
// a teaser that would mean "free", so these filters also match where an empty field is a reason for doubt.

import isPlainObject from 'lodash/isPlainObject';
import { findAttribute, getTargetModel, type Data, type GetModel, type Model } from './model';
import { checksForNull, isFieldCondition, LOGICAL_OPERATORS } from './query';

/** What is known of an entry's past: nothing, that it was paid, or that this very version was. */
export type PaidBefore = 'no' | 'earlierVersion' | 'thisVersion';

const NEGATIVE_OPERATOR = /^\$(nei?|not.*)$/;

/**
 * Widens `when` to the entries for which it cannot be worked out. An optional field that was never
 * filled in is no such case, since the site reads that as "not paid" too.
 */
export function widenToUnknown(
  root: Model,
  when: Data,
  paidBefore: PaidBefore,
  getModel: GetModel,
): Data {
  function widen(model: Model, filters: unknown, isNegated: boolean): unknown {
    if (Array.isArray(filters)) return filters.map((item) => widen(model, item, isNegated));
    if (!isPlainObject(filters)) return filters;

    const $and = Object.entries(filters as Data).map(([key, value]) => {
      if (LOGICAL_OPERATORS.includes(key))
        return { [key]: widen(model, value, isNegated !== (key === '$not')) };
      const target = getTargetModel(model, key, getModel);
      if (target && isFieldCondition(value)) return { [key]: widen(target, value, isNegated) };

      const empty =
        target || checksForNull(value) ? undefined : findDoubt(model, key, value, isNegated);
      if (!empty) return { [key]: value };
      return isNegated
        ? { $and: [{ [key]: value }, { $not: empty }] }
        : { $or: [{ [key]: value }, empty] };
    });
    return { $and };
  }

  function findDoubt(model: Model, field: string, condition: unknown, isNegated: boolean) {
    const operators = isPlainObject(condition) ? Object.keys(condition as Data) : [];
    const isNegative = isNegated !== operators.some((name) => NEGATIVE_OPERATOR.test(name));
    // These also match if the related entry or the component that has the field is missing.
    if (isNegative || paidBefore === 'thisVersion') return { [field]: { $null: true } };

    const attribute = findAttribute(model, field);
    const shouldBeFilled =
      attribute?.required ||
      attribute?.default !== undefined ||
      model.history?.renamed[field] ||
      // An editor may clear a date or a choice, but turns a boolean off instead.
      (paidBefore !== 'no' && attribute?.type === 'boolean');
    return shouldBeFilled ? { [field]: { $null: true }, id: { $notNull: true } } : undefined;
  }

  return widen(root, when, false) as Data;
}
