// A dry run over a large archive has thousands of warnings, and only a few kinds of them.

import sortBy from 'lodash/sortBy';
import type { WarningGroup } from '../../../../shared/contracts/sync';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message, type MessageCode } from '../../../../shared/messages/message';
import { toRecordOwner } from '../../../../shared/record-owner';
import type { Core } from '../core';
import { entryOf } from '../sync/bindings';
import { labelWarnings } from '../sync/record-errors';
import type { Wanted } from '../sync/source';

type KindOf<Code> = Code extends `warnings.${infer Kind}.title` ? Kind : never;
type Kind = KindOf<MessageCode>;

const MAX_EXAMPLES = 5;

/** A warning about a part of the record goes by that part's code, and any other by its own. */
const KINDS: Partial<Record<MessageCode, Kind>> = {
  'mapping.shortcodes': 'shortcode',
  'mapping.privateFile': 'private-file',
  'mapping.localImage': 'pasted-image',
  'mapping.pastedImagesRemoved': 'pasted-image',
  'mapping.localMedia': 'local-address',
  'mapping.countsAsPaid': 'counts-as-paid',
  'mapping.hiddenText': 'hidden-text',
  'mapping.omittedFields': 'component-field',
  'mapping.truncated': 'cut',
  'mapping.tooManyLabels': 'cut',
  'mapping.tooManyContributors': 'cut',
  'mapping.bodyTooLong': 'long-body',
  'mapping.bodyAttached': 'long-body',
  'mapping.textTruncated': 'long-body',
  'mapping.item.fullText': 'long-body',
  'mapping.item.coverImage': 'cover',
  'mapping.item.contributor': 'contributor',
  'mapping.unsigned': 'unsigned',
  'mapping.readsPrivateField': 'private-field',
  'mapping.dropped.linkedImage': 'linked-image',
  'mapping.dropped.imageInList': 'nested-image',
  'mapping.dropped.imageInTable': 'nested-image',
  'mapping.dropped.blockInList': 'block-in-list',
  'mapping.dropped.imageTitle': 'image-title',
  'mapping.dropped.inlineHtml': 'inline-html',
  'mapping.dropped.openingImage': 'opening-image',
};

/** Counts the records that have each kind of warning, and keeps the first few as examples. */
export class WarningGroups {
  private readonly groups = new Map<Kind, WarningGroup>();

  constructor(private readonly entries: Core['entries']) {}

  async add(wanted: Wanted): Promise<void> {
    const remarks = labelWarnings(wanted.label, (await wanted.listRemarks?.()) ?? []);
    const warnings = [...(wanted.notes?.warnings ?? []), ...remarks].toReversed();
    for (const [kind, warning] of new Map(warnings.map((item) => [getKind(item), item]))) {
      const group = this.groups.get(kind) ?? createGroup(kind);
      this.groups.set(kind, group);
      if ((group.count += 1) > MAX_EXAMPLES) continue;
      const entry = { ...entryOf(wanted), locale: wanted.slot || null };
      group.examples.push({
        ...toRecordOwner(wanted.publication),
        ...entry,
        message: formatMessage(warning),
        url: this.entries.adminUrlOf(entry),
      });
    }
  }

  /** The most frequent kind comes first. */
  list(): WarningGroup[] {
    return sortBy([...this.groups.values()], ({ count }) => -count, 'kind');
  }
}

function createGroup(kind: Kind): WarningGroup {
  const [title, advice] = [msg(`warnings.${kind}.title`), msg(`warnings.${kind}.advice`)];
  return {
    kind,
    title: formatMessage(title),
    advice: formatMessage(advice),
    count: 0,
    examples: [],
  };
}

function getKind({ code, params }: Message): Kind {
  const inner = (params.warning ?? params.item ?? [params.items].flat()[0]) as Message | undefined;
  return KINDS[code] ?? (inner?.code ? getKind(inner) : 'other');
}
