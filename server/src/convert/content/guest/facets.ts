// Reads the facets of every format. Their feature types differ in namespace but hardly in the name
// after `#`, so a feature is recognized by that name alone.

import sortedLastIndex from 'lodash/sortedLastIndex';
import sortedLastIndexBy from 'lodash/sortedLastIndexBy';
import type { PhrasingContent } from 'mdast';
import { groupAdjacent, withMark, type Span } from '../nodes';
import { getObject, getObjects, getString, getType, type JsonObject } from './json';

const FEATURE_NAMES = {
  strong: ['bold', 'strong'],
  em: ['italic', 'emphasis'],
  del: ['strikethrough'],
  u: ['underline'],
  mark: ['highlight'],
  code: ['code', 'inlineCode'],
  link: ['link', 'mention', 'didMention', 'atMention', 'webMention'],
  footnote: ['footnote'],
  heading: ['header'],
  rule: ['horizontalRule'],
  frontMatter: ['yaml-front-matter'],
};

export type FeatureKind = keyof typeof FEATURE_NAMES;
export type Features = Partial<Record<FeatureKind, JsonObject>>;

interface FeatureSpan extends Span {
  feature: JsonObject;
}

/** A stretch of inline content in which no facet starts or ends. */
export interface Segment {
  nodes: PhrasingContent[];
  features: Features;
}

const MARKS = ['mark', 'u', 'del', 'em', 'strong'] as const;
const DID = /^did:[a-z]+:[\w.:%-]{1,2000}$/;
const KIND_BY_NAME = new Map(
  Object.entries(FEATURE_NAMES).flatMap(([kind, names]) =>
    names.map((name) => [name, kind as FeatureKind]),
  ),
);

/** Indexes a text's facets by UTF-16 offset. The facets themselves count UTF-8 bytes. */
export class FacetIndex {
  private readonly spansByKind = new Map<FeatureKind, FeatureSpan[]>();
  private readonly boundaries: number[];

  constructor(text: string, facets: unknown, aliases = new Map<string, FeatureKind>()) {
    const ranges = readRanges(text, facets);
    for (const { start, end, features } of ranges) {
      for (const feature of features) {
        const type = getType(feature);
        const kind = getFeatureKind(type) ?? aliases.get(type);
        if (kind) this.add(kind, { start, end, feature });
      }
    }
    const boundaries = new Set(ranges.flatMap(({ start, end }) => [start, end]));
    this.boundaries = [...boundaries].sort((a, b) => a - b);
  }

  /** Returns a kind's spans in order. They never overlap, so a fully covered span is empty. */
  spans(kind: FeatureKind): FeatureSpan[] {
    return this.spansByKind.get(kind) ?? [];
  }

  featuresAt(offset: number): Features {
    const features: Features = {};
    for (const [kind, spans] of this.spansByKind) {
      const span = spans[sortedLastIndexBy<Partial<Span>>(spans, { end: offset }, 'end')];
      if (span && span.start <= offset) features[kind] = span.feature;
    }
    return features;
  }

  /** Splits a span wherever a facet starts or ends. */
  split({ start, end }: Span): Span[] {
    const { boundaries } = this;
    const inside = boundaries.slice(
      sortedLastIndex(boundaries, start),
      sortedLastIndex(boundaries, end - 1),
    );
    return [start, ...inside].map((from, index) => ({ start: from, end: inside[index] ?? end }));
  }

  /** Where two features of one kind overlap, the one that starts first wins. */
  private add(kind: FeatureKind, { start, end, feature }: FeatureSpan): void {
    const spans = this.spans(kind);
    const previousEnd = spans.at(-1)?.end ?? 0;
    spans.push({ start: Math.max(start, previousEnd), end: Math.max(end, previousEnd), feature });
    this.spansByKind.set(kind, spans);
  }
}

export function getFeatureKind(type: string): FeatureKind | undefined {
  return KIND_BY_NAME.get(type.slice(type.indexOf('#') + 1));
}

function readRanges(text: string, facets: unknown): (Span & { features: JsonObject[] })[] {
  const ranges = getObjects(facets).flatMap(({ index, features }) => {
    const { byteStart: start, byteEnd: end } = getObject(index);
    const isRange =
      typeof start === 'number' && typeof end === 'number' && start >= 0 && start <= end;
    return isRange ? { start, end, features: getObjects(features) } : [];
  });
  const offsets = toUtf16Offsets(
    text,
    ranges.flatMap(({ start, end }) => [start, end]),
  );
  const toOffset = (byte: number) => offsets.get(byte) ?? text.length;
  return ranges
    .map((range) => ({ ...range, start: toOffset(range.start), end: toOffset(range.end) }))
    .sort((a, b) => a.start - b.start);
}

/** Converts byte offsets in one pass. An offset inside a character moves to its end. */
function toUtf16Offsets(text: string, bytes: number[]): Map<number, number> {
  const offsets = new Map<number, number>();
  let [offset, bytesRead] = [0, 0];
  for (const byte of bytes.sort((a, b) => a - b)) {
    while (bytesRead < byte && offset < text.length) {
      const point = text.codePointAt(offset) ?? 0;
      bytesRead += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
      offset += point < 0x10000 ? 1 : 2;
    }
    offsets.set(byte, offset);
  }
  return offsets;
}

/** Wraps segments in their marks and links. A link stays one node across changes of mark. */
export function applyFeatures(segments: Segment[]): PhrasingContent[] {
  const groups = groupAdjacent(segments, ({ features }) => features.link);
  return groups.flatMap(({ key: feature, items }): PhrasingContent[] => {
    const children = items.flatMap(applyMarks);
    const url = feature && getLinkUrl(feature);
    return url ? [{ type: 'link', url, children }] : children;
  });
}

export function toProfileUrl(did: unknown): string {
  return DID.test(getString(did)) ? `https://bsky.app/profile/${getString(did)}` : '';
}

function applyMarks({ nodes, features }: Segment): PhrasingContent[] {
  const leaves = nodes.map((node): PhrasingContent =>
    features.code && node.type === 'text' ? { type: 'inlineCode', value: node.value } : node,
  );
  return MARKS.reduce((inner, mark) => (features[mark] ? withMark(mark, inner) : inner), leaves);
}

function getLinkUrl({ uri, href, did }: JsonObject): string {
  return getString(uri) || getString(href) || toProfileUrl(did);
}
