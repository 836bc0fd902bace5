// The functions that a developer can put in the settings.

/** An entry or a component as it was loaded. Only the app knows its shape. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Data = Record<string, any>;

export interface HookContext {
  /** The published entry, with its public fields and whatever the mapping names. */
  entry: Data;
  contentType: string;
  /** The publication's key. */
  publication: string;
}

/** Gives a component's Markdown: `''` to leave it out, or undefined for the default. */
export type ComponentRenderer = (
  component: Data,
  context: HookContext & {
    /** Markdown for one line that shows `text` as it is. */
    escape: (text: string) => string;
  },
) => string | null | undefined;

/** Gives the record to send, or changes `record` and gives nothing. */
export type Transform = (record: Data, context: HookContext) => Data | void | Promise<Data | void>;

/** Gives fields of the record. They are converted by the lexicon, as those from `fields` are. */
export type ToRecord<Entry = Data> = (entry: Entry) => Data | Promise<Data>;

/** Where a record that comes in is from. */
export interface RecordOrigin {
  uri: string;
  cid: string;
  did: string;
}

/** Gives fields of the entry. They are converted by its schema, as those from `fields` are. */
export type ToEntry<Value = Data> = (record: Value, origin: RecordOrigin) => Data | Promise<Data>;

/** Whether a record that comes in is for this mapper. */
export type Accepts<Value = Data> = (record: Value, origin: RecordOrigin) => boolean;
