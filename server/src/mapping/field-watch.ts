import isPlainObject from 'lodash/isPlainObject';
import type { Data, GetModel, Model } from './model';
import { MappingProblem } from './problem';
import type { Remarks } from './remarks';
import { targetOf } from './routes';

/** Strapi makes these private itself, and no function has ever been given them. */
const STRAPIS_OWN = ['createdBy', 'updatedBy', 'localizations'];

/** A private field of these types is read to decide something, even if it has never been public. */
const DECIDING_TYPES = ['boolean', 'enumeration', 'date', 'datetime', 'timestamp'];

/** These change with every publish, and so tell nothing of what an editor meant. */
const BOOKKEEPING = /^(id|documentId|locale|(created|updated|published)At)$/;

/**
 * Notes what a developer's function reads of an entry. A field that has been made private, renamed
 * or removed reads as undefined, so `if (entry.membersOnly)` would send a paid text whole.
 */
export class FieldWatch<Entry extends Data> {
  /** The copy to give to the function. */
  readonly entry: Entry;
  /** The value of each field that has been read and could decide something, by its dotted path. */
  readonly reads = new Map<string, unknown>();
  /** The private texts and the like that it has read, and has never been given. */
  private readonly neverGiven = new Set<string>();
  private unreadable?: string;

  constructor(
    entry: Entry,
    model: Model,
    private readonly getModel: GetModel,
  ) {
    this.entry = this.watch(entry, model, '') as Entry;
  }

  /** Throws if what the function could not read may have held something back. `reader` names the function. */
  assertReadable(reader: string, remarks?: Remarks): void {
    for (const field of this.neverGiven)
      remarks?.warn(`is sent, but ${reader} reads ${field}, and gets nothing.`);
    if (!this.unreadable) return;
    throw new MappingProblem(
      `${reader} reads ${this.unreadable}, so it cannot tell what to hold back. Tell a developer.`,
    );
  }

  private watch(value: unknown, given: Model | undefined, prefix: string): unknown {
    if (Array.isArray(value)) return value.map((item) => this.watch(item, given, prefix));
    if (!isPlainObject(value)) return value;
    const copy = { ...(value as Data) };
    const model = typeof copy.__component === 'string' ? this.getModel(copy.__component) : given;
    if (!model) return value;

    for (const [name, { type }] of Object.entries(model.attributes)) {
      if (!Object.hasOwn(copy, name)) continue;
      const field = copy[name];
      const inner = this.getModel(targetOf(model, name));
      if (inner || type === 'dynamiczone')
        copy[name] = this.watch(field, inner, `${prefix}${name}.`);
      const mayDecide = [...DECIDING_TYPES, 'string', 'integer'].includes(type);
      if (mayDecide && !BOOKKEEPING.test(name))
        onRead(copy, name, () => this.reads.set(prefix + name, field));
    }
    const { removed = [], madePrivate = [] } = model.history ?? {};
    for (const name of [...Object.keys(model.privateAttributes), ...removed]) {
      if (Object.hasOwn(copy, name) || STRAPIS_OWN.includes(name)) continue;
      const type = model.privateAttributes[name]?.type;
      const field = `the field \`${prefix}${name}\`, which ${type ? 'is private' : 'has been renamed, changed or removed'}`;
      const mayDecide =
        !type || DECIDING_TYPES.includes(type) || [...removed, ...madePrivate].includes(name);
      onRead(copy, name, () =>
        mayDecide ? (this.unreadable ??= field) : this.neverGiven.add(field),
      );
    }
    return copy;
  }
}

/** A field that `data` lacks stays out of its keys, so that copying the entry does not count as reading it. */
function onRead(data: Data, name: string, note: () => unknown): void {
  const [value, enumerable] = [data[name], Object.hasOwn(data, name)];
  const plain = { configurable: true, enumerable: true, writable: true };
  Object.defineProperty(data, name, {
    configurable: true,
    enumerable,
    get() {
      note();
      return value;
    },
    set: (next: unknown) => Object.defineProperty(data, name, { ...plain, value: next }),
  });
}
