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
