// Takes a body's fields and components apart. That needs the app's schemas and its own renderers, so
// it stays on the main thread, and leaves each text as it is for `body.ts` to convert.

import clamp from 'lodash/clamp';
import lowerCase from 'lodash/lowerCase';
import omit from 'lodash/omit';
import pick from 'lodash/pick';
import upperFirst from 'lodash/upperFirst';
import type { Heading, ListItem, RootContent } from 'mdast';
import type { HookContext } from '../../../../shared/contracts/hooks';
import { CodedError } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { measureBlocks } from '../content/blocks';
import type { Findings } from '../content/findings';
import { assertSize } from '../content/limits';
import type { LinkResolver } from '../content/links';
import { escapeMarkdown } from '../content/markdown-writer';
import {
  codeBlock,
  figure,
  getCaption,
  image,
  lines,
  link,
  paragraph,
  wellFormed,
} from '../content/nodes';
import { joinStrings } from '../content/quotes';
import { getRole, isQuote, type Role } from './component-roles';
import { MappingError, toCause } from './errors';
import { findNameField, getFieldValues, toFieldStep, type Field, type FieldStep } from './field';
import type { Attribute, Data, MediaFile, Model } from './model';
import type { Schemas } from './selection';

/** The article's title is the first level of headings. */
const TOP_HEADING_DEPTH = 2;

/** A field's value, with as much of its attribute as it takes to tell its format. */
export interface FieldText {
  value: unknown;
  attribute: Pick<Attribute, 'type' | 'customField'>;
}

export type BodyPart =
  | ({ kind: 'field' } & FieldText)
  | { kind: 'markdown' | 'html' | 'text'; value: string }
  | { kind: 'nodes'; value: RootContent[] }
  | { kind: 'quote'; value: BodyPart[] };

/** It refuses a value that is too long or too deep before anything has copied it to another thread. */
export function toFieldText(value: unknown, attribute: Attribute): FieldText {
  const isBlocks = attribute.type === 'blocks';
  assertSize(isBlocks ? measureBlocks([value].flat()) : String(value).length);
  return {
    value: isBlocks ? value : String(value),
    attribute: pick(attribute, 'type', 'customField'),
  };
}

/** What the enclosing component decides for the values inside it. */
interface RenderOptions {
  headingDepth: number;
  /** The alt text that the component gives its media. */
  alt?: string;
  /** A component's own caption takes the place of its file's. */
  hasCaption?: boolean;
}

export class BodySplitter {
  private characters = 0;

  constructor(
    private readonly schemas: Schemas,
    private readonly context: HookContext,
    private readonly links: LinkResolver,
    private readonly findings: Findings,
  ) {}

  split(fields: Field[]): BodyPart[] {
    return fields.flatMap((field) =>
      getFieldValues(this.context.entry, field).flatMap((value) =>
        this.splitValue(value, field.last, { headingDepth: TOP_HEADING_DEPTH }),
      ),
    );
  }

  private splitValue(value: unknown, step: FieldStep, options: RenderOptions): BodyPart[] {
    const { attribute } = step;
    switch (attribute.type) {
      case 'dynamiczone': {
        const model = this.schemas.getModel(String((value as Data).__component));
        return this.splitComponent(value as Data, model, options);
      }
      case 'component':
        return this.splitComponent(value as Data, step.model, options);
      case 'media':
        return [this.renderMedia(value as MediaFile, options)];
      default:
        return [{ kind: 'field', ...toFieldText(value, attribute) }];
    }
  }

  private renderMedia(file: MediaFile, { alt, hasCaption }: RenderOptions): BodyPart {
    const url = this.links.resolve(file.url);
    if (!file.mime.startsWith('image/'))
      return nodes(paragraph(link(url, lines(file.caption || file.name))));
    return nodes(
      ...figure(image(url, alt ?? file.alternativeText), hasCaption ? '' : getCaption(file)),
    );
  }

  private splitComponent(data: Data, model: Model | undefined, options: RenderOptions): BodyPart[] {
    if (!model) return [];
    const markdown = this.runCustomRenderer(data, model.uid);
    if (markdown !== undefined) return [{ kind: 'markdown', value: markdown }];
    return this.splitByRoles(data, model, options);
  }

  private accept(text: string): string {
    assertSize((this.characters += text.length));
    return wellFormed(text);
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
  private splitByRoles(data: Data, model: Model, { headingDepth }: RenderOptions): BodyPart[] {
    const { schemas, links, findings } = this;
    const fields = Object.entries(model.attributes).map(([name, attribute]) => ({
      step: toFieldStep(name, attribute, schemas.getModel),
      role: getRole(model, name),
      values: attribute.type === 'blocks' ? [data[name] ?? []] : [data[name] ?? []].flat(),
    }));
    const getTexts = ({ step, values }: (typeof fields)[number]) =>
      values.map((value) => this.accept(toText(value, step))).filter((text) => text.trim());
    const byRole = (role: Role) => fields.filter((field) => field.role === role).flatMap(getTexts);

    const isSwitchedOff = ({ role, values: [value] }: (typeof fields)[number]) =>
      role === (value ? 'hiddenIf' : value === false && 'shownIf');
    if (fields.some(isSwitchedOff)) {
      findings.hiddenTexts.push(joinStrings(omit(data, '__component')));
      return [];
    }

    const level = Number(/\d/.exec(byRole('level').join())?.[0] ?? headingDepth);
    const depth = clamp(level, 1, 6) as Heading['depth'];
    const inner = {
      headingDepth: byRole('heading').length > 0 ? depth + 1 : headingDepth,
      alt: byRole('alt')[0],
      hasCaption: typeof data.caption === 'string' && !!data.caption.trim(),
    };
    const [firstUrl] = byRole('url');

    const parts = fields.flatMap((field): BodyPart | BodyPart[] => {
      const { step, role, values } = field;
      if (role === 'body' && step.attribute.type === 'relation') return renderList(getTexts(field));
      if (role === 'body') return values.flatMap((value) => this.splitValue(value, step, inner));
      if (role === 'omitted' && values.length > 0 && values[0] !== false)
        findings.omittedFields.add(`${model.uid}.${step.name}`);
      if (!role || role === 'omitted') return [];

      return getTexts(field).flatMap((text): BodyPart | BodyPart[] => {
        switch (role) {
          case 'heading':
            return nodes({ type: 'heading', depth, children: lines(text) });
          case 'code':
            return nodes(codeBlock(text, byRole('language')[0]));
          case 'html':
            return { kind: 'html', value: text };
          case 'image':
            return nodes(paragraph(image(links.resolve(text), inner.alt)));
          case 'url': {
            const label = text === firstUrl ? byRole('label')[0] : undefined;
            const url = links.resolveField(text);
            return nodes(paragraph(link(url, lines(label ?? url))));
          }
          case 'label':
            return firstUrl ? [] : plainText(text);
          case 'fact': {
            const value = step.attribute.type === 'time' ? text.replace(/(:00)?\.000$/, '') : text;
            const isOnlyValue = /^(value|number)$/.test(step.name);
            return plainText(isOnlyValue ? value : `${upperFirst(lowerCase(step.name))}: ${value}`);
          }
          default:
            return [];
        }
      });
    });

    if (!isQuote(model)) return parts;
    const attribution = byRole('attribution').map((text) => text.trim().replace(/^[-–—]+\s*/, ''));
    const credit = attribution.length > 0 ? [plainText(`— ${attribution.join(', ')}`)] : [];
    return [{ kind: 'quote', value: [...parts, ...credit] }];
  }
}

function nodes(...value: RootContent[]): BodyPart {
  return { kind: 'nodes', value };
}

function plainText(value: string): BodyPart {
  return { kind: 'text', value };
}

/** A related entry is shown by its name. */
function toText(value: unknown, { model }: FieldStep): string {
  const text = model ? (value as Data)[findNameField(model) ?? ''] : value;
  return typeof text === 'string' || typeof text === 'number' ? String(text) : '';
}

function renderList(names: string[]): BodyPart[] {
  const children = names.map((name): ListItem => ({
    type: 'listItem',
    children: [paragraph(lines(name))],
  }));
  return names.length > 0 ? [nodes({ type: 'list', spread: false, children })] : [];
}
