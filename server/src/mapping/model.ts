// As much of Strapi's schemas as mapping needs.

export interface Attribute {
  type: string;
  /** A relation's content type. Polymorphic relations have none. */
  target?: string;
  component?: string;
}

export interface Model {
  uid: string;
  displayName: string;
  draftAndPublish: boolean;
  localized: boolean;
  /** The public ones. */
  attributes: Record<string, Attribute>;
  privateAttributes: string[];
}

export type GetModel = (uid: string) => Model | undefined;

export interface Entry {
  documentId: string;
  locale: string | null;
  createdAt: string | null;
  updatedAt: string | null;
  publishedAt: string | null;
  [field: string]: unknown;
}
