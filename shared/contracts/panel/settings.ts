// Connections, publications and mappings, as the panel edits them.

import type { Root } from 'mdast';
import type { MappingSettings, PublicationSettings } from '../../settings/schema';

export interface SignIn {
  identifier?: string;
  service?: string;
}

/** A change names the `version` that it was made to, and is refused if there is a newer one. */
export interface Versioned {
  version: string;
}

/** The kind is `none` if a sign-in could not be redirected back to Strapi. */
export type OAuthClientKind = 'confidential' | 'loopback' | 'none';

export interface ConnectionView extends Versioned {
  name: string;
  /** The kind of OAuth client that the plugin would be if this account were connected now. */
  oauthClient: OAuthClientKind;
  /** Why `oauthClient` is `none`, and what to set. */
  oauthBlocker: string | null;
  /** The values from the config file or the environment. */
  configured: SignIn;
  override: SignIn;
  hasPassword: boolean;
  /** The variable or option that holds the password. */
  passwordSource: string;
}

export type ConnectionTest =
  | { isWorking: false; reason: string }
  | {
      isWorking: true;
      handle: string;
      pds: string;
      /** The DID that the site is published by, if that is another account. */
      otherWriter: string | null;
    };

export type PublicationDetails = Omit<PublicationSettings, 'mappings'>;
export type MappingDetails = Omit<MappingSettings, 'transform'>;

export interface MappingView extends Versioned {
  settings: MappingDetails;
  /** Why the mapping no longer fits its content type. */
  fault: string | null;
}

export interface PublicationView extends Versioned {
  /** The publication is defined in the config file, so the panel cannot edit it. */
  isLocked: boolean;
  settings: PublicationDetails;
  /** The URL of the page for guest writers, or null while it is off or nobody could sign in. */
  submissionUrl: string | null;
  mappings: MappingView[];
}

export interface SettingsView {
  connections: ConnectionView[];
  publications: PublicationView[];
  locales: { code: string; name: string }[];
}

/** What a change does to the documents of entries that the plugin has seen. */
export interface Impact {
  creates: number;
  updates: number;
  removals: number;
  problems: number;
}

/** The other effects of a change, which the admin should know before saving it. */
export interface SideEffects {
  /** How many documents' pages get another URL. */
  addresses: number;
  /** How many documents stay on the network, and are no longer updated. */
  leftBehind: number;
  /** How many of the removals fail the filters only because one of `emptyFields` is empty. */
  byNulls: number;
  emptyFields: string[];
  /** The publication gets another account. */
  isMoving: boolean;
  /** The publication is paused, so the changes wait. */
  isPaused: boolean;
}

export interface SaveResult {
  /** The publication's key. */
  key: string;
  /** Only a dry run returns `impact` and `consequences`. */
  impact?: Impact;
  consequences?: SideEffects;
}

// The types below tell the mapping form what it needs to know about the app.

export type FieldRole = keyof MappingSettings['fields'];

export interface FieldChoice {
  /** The path is dotted if the field is nested. */
  path: string;
  type: string;
  /** The values of an enumeration field. */
  values?: string[];
}

export interface ContentTypeSummary {
  uid: string;
  displayName: string;
}

export interface ContentTypeDetails extends ContentTypeSummary {
  /** The list is empty unless the content type is localized. */
  locales: { code: string; name: string }[];
  choices: Partial<Record<FieldRole | 'filters' | 'teaserWhen', FieldChoice[]>>;
  proposal: MappingDetails;
}

export interface Thumbnail {
  /** A `data:` URL. */
  url: string | null;
  /** Why the image is unusable, as a clause that follows "because". */
  fault: string | null;
}

export interface SampleEntry {
  documentId: string;
  locale: string | null;
  title: string | null;
  isDraft: boolean;
}

export interface MappingPreview {
  /** The latest entries that the user may read. */
  samples: SampleEntry[];
  /** The entry that is previewed, or null if there is none. */
  sample: SampleEntry | null;
  warnings: string[];
  document: {
    url: string | null;
    readingTime: number | null;
    /** A `data:` URL. */
    cover: string | null;
    body: Root | null;
    record: Record<string, unknown>;
  } | null;
}
