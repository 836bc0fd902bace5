// Converts a document's texts: its body to one Markdown text and to plain text, and any other field
// to plain text. This is the heavy part of a document, and runs in a worker thread.

import type { MappingSettings } from '../../../../shared/settings/schema';
import {
  Composer,
  joinPieces,
  quotePiece,
  richTextToPlain,
  writePiece,
  type Piece,
} from '../content/composer';
import { Findings } from '../content/findings';
import { LinkResolver, type BaseUrls } from '../content/links';
import { rewriteMedia, type RewrittenMedia } from '../content/media';
import { measureReading, type ReadingStats } from '../content/reading';
import { stripMarkup } from '../content/short-text';
import type { BodyPart, FieldText } from './body-parts';
import { holdsHtml } from './field';
import { MAX_BLOB_BYTES, type JsonRecord } from './record';
import { cutOpening, withReadOnLink } from './teaser';

const MARKPUB_TYPE = 'at.markpub.markdown';

export type Markpub = JsonRecord & { text: JsonRecord & { markdown: string } };

export interface BodySource extends Pick<MappingSettings, 'renderingRules'> {
  bases: BaseUrls;
  /** It is undefined if no field is mapped to `content`. */
  parts?: BodyPart[];
  /** The values of the field that is mapped to `textContent`. */
  text?: FieldText[];
  /** It is set if the entry is paid. `parts` are those of the teaser's own field. */
  teaser?: { parts: BodyPart[]; paragraphs?: number; locale: string | null };
}

export interface DocumentBody {
  content?: Markpub;
  textContent?: string;
  reading?: ReadingStats;
  isTooLong?: boolean;
  /** It is set if the body is a teaser, and has the whole article as plain text. */
  paidText?: string;
  /** This is the Markdown's media if none is in the library, which spares most bodies a second parse. */
  media?: RewrittenMedia;
}

export function convertBody(source: BodySource): DocumentBody & { findings: Findings } {
  const findings = new Findings();
  const body = composeBody(source, findings);
  return { ...body, findings, media: body.content && rewriteMedia(body.content.text.markdown) };
}

/** Reads the values of a field of any text type as one plain text. */
export function convertText(texts: FieldText[], findings = new Findings()) {
  const toText = ({ value, attribute }: FieldText) => {
    const isHtml = holdsHtml(value, attribute);
    return isHtml || ['richtext', 'blocks'].includes(attribute.type)
      ? richTextToPlain(value, { isHtml, findings })
      : stripMarkup(String(value), findings);
  };
  const parts = texts.map((text) => toText(text).trim()).filter(Boolean);
  return { text: parts.join('\n\n').toWellFormed(), findings };
}

function composeBody(source: BodySource, findings: Findings): DocumentBody {
  const { bases, parts, teaser } = source;
  const mappedText = source.text && convertText(source.text, findings).text;
  if (!parts && !teaser) {
    if (mappedText === undefined) return {};
    return { textContent: mappedText, reading: measureReading(mappedText) };
  }

  const composer = new Composer(
    new LinkResolver(bases),
    findings,
    teaser ? Infinity : MAX_BLOB_BYTES,
  );
  const whole = parts ? compose(parts, composer) : composer.text(mappedText ?? '');
  const reading = measureReading(whole.text);
  if (composer.isTooLong) return { reading, isTooLong: true };
  if (!teaser) {
    const content = whole.markdown ? toMarkpub(whole.markdown, composer, source) : undefined;
    return { content, textContent: mappedText ?? whole.text, reading };
  }

  const written = compose(teaser.parts, composer);
  const opening = written.markdown ? written : cutOpening(whole, teaser.paragraphs);
  const { markdown, text } = withReadOnLink(opening, bases.article, teaser.locale);
  // Front matter may hold anything, so a teaser has none.
  const content = toMarkpub(markdown, { frontMatter: [], hasLatex: composer.hasLatex }, source);
  return { content, textContent: text, reading, paidText: `${whole.text}\n${mappedText ?? ''}` };
}

function compose(parts: BodyPart[], composer: Composer): Piece {
  const { paywalls } = composer.findings;
  return joinPieces(
    parts.flatMap((part) => {
      // A paywall's marker in one field holds back the later ones too.
      if (composer.findings.paywalls > paywalls) return [];
      switch (part.kind) {
        case 'field':
          return composeField(part, composer);
        case 'nodes':
          return writePiece(part.value);
        case 'quote':
          return quotePiece(compose(part.value, composer));
        default:
          return composer[part.kind](part.value);
      }
    }),
  );
}

function composeField({ value, attribute }: FieldText, composer: Composer): Piece {
  if (attribute.type === 'blocks' || typeof value !== 'string')
    return composer.blocks([value].flat());
  if (holdsHtml(value, attribute)) return composer.html(value);
  return attribute.type === 'richtext' ? composer.richText(value) : composer.text(value);
}

function toMarkpub(
  markdown: string,
  { frontMatter, hasLatex }: Pick<Composer, 'frontMatter' | 'hasLatex'>,
  { renderingRules }: BodySource,
): Markpub {
  const extensions = new Set([
    ...(hasLatex ? ['LaTeX'] : []),
    ...frontMatter.map(({ format }) => format),
  ]);
  return {
    $type: MARKPUB_TYPE,
    flavor: 'gfm',
    ...(renderingRules && { renderingRules }),
    ...(extensions.size > 0 && { extensions: [...extensions] }),
    ...(frontMatter.length > 0 && {
      // The lexicon makes front matter an open union, which needs a `$type`, but defines none.
      frontMatter: frontMatter.map(({ fields }) => ({
        $type: `${MARKPUB_TYPE}#frontMatter`,
        ...fields,
      })),
    }),
    text: { $type: 'at.markpub.text', markdown },
  };
}

/** Returns a record's `content`, unless a transform has put another format there. */
export function getMarkpub(record: JsonRecord): Markpub | undefined {
  const content = record.content as Partial<Markpub> | undefined;
  const isMarkpub = content?.$type === MARKPUB_TYPE && typeof content.text?.markdown === 'string';
  return isMarkpub ? (content as Markpub) : undefined;
}
