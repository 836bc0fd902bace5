// The parts of Strapi's schemas and entries that mapping needs.

export interface Attribute {
  type: string;
  /** A relation's content type. Polymorphic relations have none. */
  target?: string;
  /** The kind of relation, such as `manyToOne`. */
  relation?: string;
  component?: string;
  repeatable?: boolean;
  /** Whether a media field holds a list of files. */
  multiple?: boolean;
  enum?: string[];
  /** The components that a dynamic zone may hold. */
  components?: string[];
  customField?: string;
  required?: boolean;
  default?: unknown;
  maxLength?: number;
}

/** The schema of a content type or a component. */
export interface Model {
  uid: string;
  displayName: string;
  singularName: string;
  pluralName: string;
  isSingle: boolean;
  draftAndPublish: boolean;
  localized: boolean;
  /** Private attributes are kept out of these, so that no mapping can send one. */
  attributes: Record<string, Attribute>;
  privateAttributes: Record<string, Attribute>;
  history?: FieldHistory;
}

/** How a model's fields have changed since the plugin first saw it. */
export interface FieldHistory {
  /** The fields that were removed, or that changed their type. */
  removed: string[];
  /** The private fields that were once public. */
  madePrivate: string[];
  /** A field counts as renamed if it appeared just as another of its type was removed. */
  renamed: Record<string, { from: string; at: string }>;
}

export type GetModel = (uid: string) => Model | undefined;

export const FILE = 'plugin::upload.file';

/** An entry of the media library. */
export interface MediaFile {
  id: number;
  name: string;
  url: string;
  mime: string;
  alternativeText: string | null;
  caption: string | null;
  updatedAt: string;
}

export type Data = Record<string, unknown>;

export interface Entry {
  documentId: string;
  locale: string | null;
  createdAt: string | null;
  updatedAt: string | null;
  publishedAt: string | null;
  [field: string]: unknown;
}

/** Finds private attributes too. Filters may name those, since nothing of a filter is sent. */
export function findAttribute(model: Model, field: string): Attribute | undefined {
  return model.attributes[field] ?? model.privateAttributes[field];
}

/** The uid that a relation, a component or a media field leads to. */
export function getTargetUid(model: Model, field: string): string {
  const { type, target, component } = findAttribute(model, field) ?? {};
  return type === 'media' ? FILE : (target ?? component ?? '');
}

export function getTargetModel(model: Model, field: string, getModel: GetModel): Model | undefined {
  return getModel(getTargetUid(model, field));
}
