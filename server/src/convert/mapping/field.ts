import type { FieldRole } from '../../../../shared/contracts/panel/settings';
import { CodedError } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import type { ValidationIssue } from '../../../../shared/settings/parse';
import { hasMarkdown } from '../content/html/detect';
import { assertSize } from '../content/limits';
import { hasShortcode } from '../content/shortcodes';
import type { Attribute, Data, GetModel, Model } from './model';

/** A mapped field, whose dotted name has been followed through components and relations. */
export interface Field {
  name: string;
  steps: FieldStep[];
  last: FieldStep;
  type: string;
}

export interface FieldStep {
  name: string;
  attribute: Attribute;
  /** The model that a relation or a component leads to. */
  model?: Model;
}

/** A setting names no usable field. Its message is a clause that follows the setting's name. */
export class FieldError extends CodedError {
  override name = 'FieldError';
}

const SHORT_TEXT = ['string', 'text', 'uid', 'enumeration'];
const TEXT = [...SHORT_TEXT, 'richtext', 'blocks'];
const DATE = ['date', 'datetime', 'timestamp', 'string', 'text'];
const LIST = [...SHORT_TEXT, 'json'];

/** The types of field that each part of a document can be made from. */
export const FIELD_TYPES: Record<FieldRole, string[]> = {
  title: TEXT,
  path: [...SHORT_TEXT, 'integer', 'biginteger', 'date'],
  description: TEXT,
  textContent: TEXT,
  publishedAt: DATE,
  updatedAt: DATE,
  coverImage: ['media', 'string', 'text'],
  content: ['richtext', 'blocks', 'text', 'string', 'media', 'component', 'dynamiczone'],
  tags: LIST,
  labels: LIST,
  contributors: [...LIST, 'component', 'relation'],
};

const NAME_FIELDS = ['name', 'title', 'label', 'slug'];
const HTML_EDITORS = /ckeditor|tinymce|tiptap|quill|jodit|froala|wysiwyg|html/i;

/**
 * Follows the dotted `path`, which must end at a field of one of `types`. A path that stops at a
 * relation or a component goes on to its name field, so `category` means `category.name`.
 */
export function resolveField(
  root: Model,
  path: string,
  types: string[],
  getModel: GetModel,
): Field {
  const steps: FieldStep[] = [];
  const names = path.split('.').map((name) => name.trim());
  let model = root;

  for (const [index, name] of names.entries()) {
    const step = toFieldStep(name, getPublicAttribute(model, name, types), getModel);
    steps.push(step);
    const { type } = step.attribute;
    const isLast = index === names.length - 1;

    if (isLast && types.includes(type)) return { name: path, steps, last: step, type };
    if (!step.model) {
      const choices = describeChoices(model, types);
      throw new FieldError(
        isLast
          ? msg('mapping.wrongFieldType', { name, type, types, choices })
          : msg('mapping.pathTooDeep', { name, type }),
      );
    }
    model = step.model;
  }

  const nameField = findNameField(model, types);
  if (nameField) return resolveField(root, `${path}.${nameField}`, types, getModel);
  const choices = describeChoices(model, types);
  throw new FieldError(msg('mapping.pathTooShallow', { path, choices }));
}

function getPublicAttribute(model: Model, name: string, types: string[]): Attribute {
  const attribute = Object.hasOwn(model.attributes, name) ? model.attributes[name] : undefined;
  if (attribute) return attribute;
  const choices = describeChoices(model, types);
  throw new FieldError(
    Object.hasOwn(model.privateAttributes, name)
      ? msg('mapping.privateField', { name, choices })
      : msg('mapping.unknownField', { name, model: model.uid, choices }),
  );
}

function describeChoices(model: Model, types: string[]): Message {
  const names = Object.entries(model.attributes).flatMap(([name, { type, target, component }]) => {
    if (types.includes(type)) return name;
    return target || component ? `${name}.…` : [];
  });
  return msg('mapping.fieldChoices', { model: model.uid, names });
}

/** Runs `compile`, and adds a `FieldError` to `issues`, so that all can be reported at once. */
export function catchFieldError<Result>(
  issues: ValidationIssue[],
  path: string[],
  compile: () => Result,
): Result | undefined {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    issues.push({ path, detail: error.detail });
    return undefined;
  }
}

export function toFieldStep(name: string, attribute: Attribute, getModel: GetModel): FieldStep {
  return { name, attribute, model: getModel(attribute.target ?? attribute.component ?? '') };
}

/** Finds the field by which people know an entry of `model`. */
export function findNameField(model: Model, types = ['string', 'text']): string | undefined {
  return NAME_FIELDS.find((name) => types.includes(model.attributes[name]?.type ?? ''));
}

/** A field has several values if its path goes through a list of components, entries or files. */
export function getFieldValues(entry: object, field: Field): unknown[] {
  let values: unknown[] = [entry];
  for (const { name, attribute } of field.steps) {
    values = values.map((value) => (value as Data)[name]);
    if (isPopulated(attribute)) values = values.flat();
    values = values.filter((value) => value !== null && value !== undefined);
  }
  return values;
}

/** Whether the attribute's values are rows of another table, which a query has to populate. */
export function isPopulated({ type }: Attribute): boolean {
  return ['relation', 'component', 'dynamiczone', 'media'].includes(type);
}

export function isHtmlEditor({ customField = '' }: Attribute): boolean {
  return HTML_EDITORS.test(customField);
}

/** The value is checked too, because some HTML editors can be set to write Markdown. */
export function holdsHtml(value: unknown, attribute: Attribute): boolean {
  if (!isHtmlEditor(attribute) || typeof value !== 'string') return false;
  if (/^\s*<[a-z]+[\s/>]|<\/[a-z]/i.test(value)) return true;
  assertSize(value.length);
  return (/<[a-z]+[\s/>]/i.test(value) || hasShortcode(value)) && !hasMarkdown(value);
}
