import { msg, type Message, type MessageCode } from '../../../../../shared/messages/message';

type NoteNames<Code> = Code extends `content.note.${infer Name}` ? Name : never;
export type NoteName = NoteNames<MessageCode>;

type ProblemNames<Code> = Code extends `content.reference.${infer Name}` ? Name : never;
/** Why a record that an article refers to is not shown. */
export type ReferenceProblem = ProblemNames<MessageCode>;

const TYPE_NAME = /^[a-z][\w.#/-]{0,99}$/i;
const MAX_NAMED_TYPES = 10;
const MAX_NAMED_RECORDS = 20;

/** Collects what a reviewer is told about the parts of an article that were changed, each once. */
export class GuestNotes {
  private readonly messages = new Map<string, Message>();
  private readonly namedTypes = new Set<string>();
  private readonly namedRecords = new Set<string>();

  add(name: NoteName): void {
    this.messages.set(name, msg(`content.note.${name}`));
  }

  /** The guest controls `type`, so it is quoted only if it looks like the name of a type. */
  addUnknownBlock(type: string): void {
    if (TYPE_NAME.test(type) && this.namedTypes.size < MAX_NAMED_TYPES) this.namedTypes.add(type);
    if (this.namedTypes.has(type)) {
      this.messages.set(`unknownBlock:${type}`, msg('content.unknownBlockOfType', { type }));
    } else {
      this.messages.set('unknownBlock', msg('content.unknownBlock'));
    }
  }

  /** `uri` must be a well-formed AT-URI, since it is quoted. */
  addReference(problem: ReferenceProblem, uri: string): void {
    if (this.namedRecords.size < MAX_NAMED_RECORDS) this.namedRecords.add(uri);
    if (this.namedRecords.has(uri)) {
      const cause = msg(`content.reference.${problem}`);
      this.messages.set(`reference:${uri}`, msg('content.referenceLeftOut', { uri, cause }));
    } else {
      this.add('moreReferences');
    }
  }

  /** Once the content is given up for its plain text, only the notes that may say why still apply. */
  keepCauses(): void {
    for (const key of this.messages.keys()) {
      if (!/^unknownBlock|reference/i.test(key)) this.messages.delete(key);
    }
  }

  list(): Message[] {
    return [...this.messages.values()];
  }
}
