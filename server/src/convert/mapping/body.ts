// A document's body: the mapped content fields as one Markdown text, and as plain text.

import clamp from 'lodash/clamp';
import compact from 'lodash/compact';
import lowerCase from 'lodash/lowerCase';
import omit from 'lodash/omit';
import upperFirst from 'lodash/upperFirst';
import type { Heading, ListItem } from 'mdast';
import type { HookContext } from '../../../../shared/contracts/hooks';
import { CodedError } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { MappingSettings } from '../../../../shared/settings/schema';
import { Composer, joinPieces, quotePiece, writePiece, type Piece } from '../content/composer';
import { Findings } from '../content/findings';
import type { LinkResolver } from '../content/links';
import { escapeMarkdown } from '../content/markdown-writer';
import { codeBlock, figure, getCaption, image, lines, link, paragraph } from '../content/nodes';
import { joinStrings } from '../content/quotes';
import { measureReading, type ReadingStats } from '../content/reading';
import { ContentError } from '../errors';
import { getRole, isQuote, type Role } from './component-roles';
import { readText } from './document-fields';
import { MappingError, toCause } from './errors';
import {
  findNameField,
  getFieldValues,
  holdsHtml,
  toFieldStep,
  type Field,
  type FieldStep,
} from './field';
import type { Mapping } from './mapping';
import type { Data, Entry, MediaFile, Model } from './model';
import { MAX_BLOB_BYTES, type JsonRecord } from './record';
import type { Schemas } from './selection';
import { cutOpening, withReadOnLink, type Teaser } from './teaser';

const MARKPUB_TYPE = 'at.markpub.markdown';
/** The article's title is the first level of headings. */
const TOP_HEADING_DEPTH = 2;

export type Markpub = JsonRecord & { text: JsonRecord & { markdown: string } };

interface DocumentBody {
  content?: Markpub;
  textContent?: string;
  reading?: ReadingStats;
  isTooLong?: boolean;
  /** It is set if the body is a teaser, and has the whole article as plain text. */
  paidText?: string;
}

interface BodyOptions {
  links: LinkResolver;
  findings: Findings;
  context: HookContext & { entry: Entry };
  /** It is set if the entry is paid. */
  teaser?: Teaser;
}

/** With `summaryOnly`, the body is rendered only to measure its reading time. */
export function readBody(mapping: Mapping, options: BodyOptions): DocumentBody {
  if (!mapping.settings.summaryOnly) return readFullBody(mapping, options);
  try {
    const { reading, paidText } = readFullBody(mapping, { ...options, findings: new Findings() });
    return { reading, paidText };
  } catch (error) {
    // An error in a body that is not sent must not hold the summary back.
    if (error instanceof ContentError) return {};
    throw error;
  }
}

function readFullBody(mapping: Mapping, options: BodyOptions): DocumentBody {
  const { links, findings, context, teaser } = options;
  const { entry } = context;
  const mappedText = mapping.textContent && readText(entry, mapping.textContent, findings);
  const hasContent = mapping.content.length > 0;
  if (!hasContent && !teaser) {
    if (mappedText === undefined) return {};
    return { textContent: mappedText, reading: measureReading(mappedText) };
  }

  const composer = new Composer(links, findings, teaser ? Infinity : MAX_BLOB_BYTES);
  const renderer = new BodyRenderer(composer, mapping.schemas, context);
  const whole = hasContent ? renderer.render(mapping.content) : composer.text(mappedText ?? '');
  const reading = measureReading(whole.text);
  if (composer.isTooLong) return { reading, isTooLong: true };
  if (!teaser) {
    const content = whole.markdown
      ? toMarkpub(whole.markdown, composer, mapping.settings)
      : undefined;
    return { content, textContent: mappedText ?? whole.text, reading };
  }

  const written = renderer.render(compact([teaser.field]));
  const opening = written.markdown ? written : cutOpening(whole, teaser.paragraphs);
  const { markdown, text } = withReadOnLink(opening, links.bases.article, entry.locale);
  // Front matter may hold anything, so a teaser has none.
  const extras = { frontMatter: [], hasLatex: composer.hasLatex };
  const content = toMarkpub(markdown, extras, mapping.settings);
  return { content, textContent: text, reading, paidText: `${whole.text}\n${mappedText ?? ''}` };
}

/** What the enclosing component decides for the values inside it. */
interface RenderOptions {
  headingDepth: number;
  /** The alt text that the component gives its media. */
  alt?: string;
  /** A component's own caption takes the place of its file's. */
  hasCaption?: boolean;
}

class BodyRenderer {
  private paywallsBefore = 0;

  constructor(
    private readonly composer: Composer,
    private readonly schemas: Schemas,
    private readonly context: HookContext,
  ) {}

  render(fields: Field[]): Piece {
    this.paywallsBefore = this.composer.findings.paywalls;
    return joinPieces(
      fields.flatMap((field) =>
        getFieldValues(this.context.entry, field).map((value) =>
          this.renderValue(value, field.last, { headingDepth: TOP_HEADING_DEPTH }),
        ),
      ),
    );
  }

  /** A paywall's marker in one field holds back the later ones too. */
  private get isPastPaywall(): boolean {
    return this.composer.findings.paywalls > this.paywallsBefore;
  }

  private renderValue(value: unknown, step: FieldStep, options: RenderOptions): Piece {
    const { composer, schemas } = this;
    const { attribute } = step;
    if (this.isPastPaywall) return { markdown: '', text: '' };
    switch (attribute.type) {
      case 'dynamiczone': {
        const model = schemas.getModel(String((value as Data).__component));
        return this.renderComponent(value as Data, model, options);
      }
      case 'component':
        return this.renderComponent(value as Data, step.model, options);
      case 'media':
        return this.renderMedia(value as MediaFile, options);
      case 'blocks':
        return composer.blocks([value].flat());
    }
    const text = String(value);
    if (holdsHtml(text, attribute)) return composer.html(text);
    return attribute.type === 'richtext' ? composer.richText(text) : composer.text(text);
  }

  private renderMedia(file: MediaFile, { alt, hasCaption }: RenderOptions): Piece {
    const url = this.composer.links.resolve(file.url);
    if (!file.mime.startsWith('image/'))
      return writePiece([paragraph(link(url, lines(file.caption || file.name)))]);
    return writePiece(
      figure(image(url, alt ?? file.alternativeText), hasCaption ? '' : getCaption(file)),
    );
  }

  private renderComponent(data: Data, model: Model | undefined, options: RenderOptions): Piece {
    if (!model) return { markdown: '', text: '' };
    const markdown = this.runCustomRenderer(data, model.uid);
    if (markdown !== undefined) return this.composer.markdown(markdown);
    return this.renderByRoles(data, model, options);
  }

  private runCustomRenderer(data: Data, component: string): string | undefined {
    try {
      const context = { ...this.context, escape: escapeMarkdown };
      const result: unknown = this.schemas.renderers[component]?.(data, context);
      if (result === undefined || typeof result === 'string') return result;
      if (result === null) return '';
      // An unhandled rejection would end the process.
      if (result instanceof Promise) result.catch(() => {});
      throw new CodedError(msg('mapping.invalidRendererResult'));
    } catch (error) {
      throw new MappingError(msg('mapping.rendererFailed', { component, cause: toCause(error) }));
    }
  }

  /** A component without a custom renderer shows its fields in order, each by its guessed role. */
  private renderByRoles(data: Data, model: Model, { headingDepth }: RenderOptions): Piece {
    const { composer, schemas } = this;
    const fields = Object.entries(model.attributes).map(([name, attribute]) => ({
      step: toFieldStep(name, attribute, schemas.getModel),
      role: getRole(model, name),
      values: attribute.type === 'blocks' ? [data[name] ?? []] : [data[name] ?? []].flat(),
    }));
    const getTexts = ({ step, values }: (typeof fields)[number]) =>
      values.map((value) => composer.accept(toText(value, step))).filter((text) => text.trim());
    const byRole = (role: Role) => fields.filter((field) => field.role === role).flatMap(getTexts);

    const isSwitchedOff = ({ role, values: [value] }: (typeof fields)[number]) =>
      role === (value ? 'hiddenIf' : value === false && 'shownIf');
    if (fields.some(isSwitchedOff)) {
      composer.findings.hiddenTexts.push(joinStrings(omit(data, '__component')));
      return { markdown: '', text: '' };
    }

    const level = Number(/\d/.exec(byRole('level').join())?.[0] ?? headingDepth);
    const depth = clamp(level, 1, 6) as Heading['depth'];
    const inner = {
      headingDepth: byRole('heading').length > 0 ? depth + 1 : headingDepth,
      alt: byRole('alt')[0],
      hasCaption: typeof data.caption === 'string' && !!data.caption.trim(),
    };
    const [firstUrl] = byRole('url');

    const pieces = fields.flatMap((field): Piece | Piece[] => {
      const { step, role, values } = field;
      if (this.isPastPaywall) return [];
      if (role === 'body' && step.attribute.type === 'relation') return renderList(getTexts(field));
      if (role === 'body') return values.map((value) => this.renderValue(value, step, inner));
      if (role === 'omitted' && values.length > 0 && values[0] !== false)
        composer.findings.omittedFields.add(`${model.uid}.${step.name}`);
      if (!role || role === 'omitted') return [];

      return getTexts(field).flatMap((text) => {
        switch (role) {
          case 'heading':
            return writePiece([{ type: 'heading', depth, children: lines(text) }]);
          case 'code':
            return writePiece([codeBlock(text, byRole('language')[0])]);
          case 'html':
            return composer.html(text);
          case 'image':
            return writePiece([paragraph(image(composer.links.resolve(text), inner.alt))]);
          case 'url': {
            const label = text === firstUrl ? byRole('label')[0] : undefined;
            const url = composer.links.resolveField(text);
            return writePiece([paragraph(link(url, lines(label ?? url)))]);
          }
          case 'label':
            return firstUrl ? [] : composer.text(text);
          case 'fact': {
            const value = step.attribute.type === 'time' ? text.replace(/(:00)?\.000$/, '') : text;
            const isOnlyValue = /^(value|number)$/.test(step.name);
            return composer.text(
              isOnlyValue ? value : `${upperFirst(lowerCase(step.name))}: ${value}`,
            );
          }
          default:
            return [];
        }
      });
    });

    if (!isQuote(model)) return joinPieces(pieces);
    const attribution = byRole('attribution').map((text) => text.trim().replace(/^[-–—]+\s*/, ''));
    const credit = attribution.length > 0 ? [composer.text(`— ${attribution.join(', ')}`)] : [];
    return quotePiece(joinPieces([...pieces, ...credit]));
  }
}

/** A related entry is shown by its name. */
function toText(value: unknown, { model }: FieldStep): string {
  const text = model ? (value as Data)[findNameField(model) ?? ''] : value;
  return typeof text === 'string' || typeof text === 'number' ? String(text) : '';
}

function renderList(names: string[]): Piece[] {
  const children = names.map((name): ListItem => ({
    type: 'listItem',
    children: [paragraph(lines(name))],
  }));
  return names.length > 0 ? [writePiece([{ type: 'list', spread: false, children }])] : [];
}

function toMarkpub(
  markdown: string,
  { frontMatter, hasLatex }: Pick<Composer, 'frontMatter' | 'hasLatex'>,
  { renderingRules }: MappingSettings,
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
