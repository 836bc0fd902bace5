// A paid article's record has its opening and a link to the rest.

import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { joinPieces, writePiece, type Piece } from '../content/composer';
import { parseMarkdown } from '../content/markdown';
import { lines, link, paragraph } from '../content/nodes';
import { cutAfterParagraphs } from '../content/opening';
import { toPlainText } from '../content/plain-text';
import { joinStrings, quotes } from '../content/quotes';
import { MappingError } from './errors';
import type { Field } from './field';
import type { Data } from './model';
import type { JsonRecord } from './record';

export interface Teaser {
  /** The filters that a paid entry matches. Without them, every entry is paid. */
  when?: Data;
  paragraphs?: number;
  field?: Field;
}

/** `unknown` is an entry that counts as paid because the condition could not be worked out for it. */
export type Access = 'free' | 'paid' | 'unknown';

export function cutOpening(whole: Piece, paragraphs = 0): Piece {
  const markdown = cutAfterParagraphs(whole.markdown, paragraphs);
  return { markdown, text: toPlainText(parseMarkdown(markdown)) };
}

/** The link is labelled in English only for an article that may be in English. */
export function withReadOnLink(opening: Piece, url: string, locale: string | null): Piece {
  const label = /^(en\b|$)/i.test(locale ?? '') ? formatMessage(msg('mapping.readOn')) : url;
  const { markdown } = joinPieces([opening, writePiece([paragraph(link(url, lines(label)))])]);
  return { markdown, text: opening.text };
}

/** A transform is given the whole entry, and so could put the paid text back. */
export function assertNoPaidText(before: JsonRecord, after: JsonRecord, paidText: string): void {
  if (!quotes(joinStrings(after), paidText, { allowed: joinStrings(before) })) return;
  throw new MappingError(msg('mapping.transformAddsPaidText'));
}
