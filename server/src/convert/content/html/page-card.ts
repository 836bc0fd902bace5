// Reads what a web page offers for a link card: its Open Graph tags, or else its title and description.

import { defaultTreeAdapter, parse, type DefaultTreeAdapterTypes as Html } from 'parse5';
import { cutToFit } from '../../../../../shared/text-limit';

export interface PageCard {
  title?: string;
  description?: string;
  image?: string;
}

const TEXT_LIMIT = { graphemes: 300, bytes: 3_000 };
const MAX_TAGS = 200;

export function readPageCard(bytes: Uint8Array, pageUrl: URL): PageCard {
  // Only these tags are parsed, so that no page can cost much. A framework may put them in the body.
  const tags = decode(bytes).match(
    /<meta\s[^<>]{1,2000}>|<title[^<>]{0,200}>[^<]{0,2000}<\/title>/gi,
  );
  const values = new Map<string, string>();
  const html = parse(tags?.slice(0, MAX_TAGS).join('') ?? '').childNodes[0] as Html.Element;
  for (const node of (html.childNodes[0] as Html.Element).childNodes) {
    if (!defaultTreeAdapter.isElementNode(node)) continue;
    const attribute = (wanted: string) => node.attrs.find(({ name }) => name === wanted)?.value;
    const name = (attribute('property') ?? attribute('name') ?? node.tagName).toLowerCase();
    const text = attribute('content') ?? (node.childNodes[0] as Html.TextNode | undefined)?.value;
    const value = text?.replace(/\s+/g, ' ').trim();
    if (value && !values.has(name)) values.set(name, value);
  }

  const find = (name: string) =>
    values.get(`og:${name}`) ?? values.get(`twitter:${name}`) ?? values.get(name);
  const [title, description] = ['title', 'description'].map((name) =>
    cutToFit(find(name) ?? '', TEXT_LIMIT),
  );
  const image = find('image');
  const imageUrl = image && URL.canParse(image, pageUrl) ? new URL(image, pageUrl).href : '';
  return { title, description, ...(/^https?:/.test(imageUrl) && { image: imageUrl }) };
}

function decode(bytes: Uint8Array): string {
  const start = new TextDecoder('latin1').decode(bytes.subarray(0, 2_048));
  const charset = /<meta[^<>]+charset=["']?([\w-]+)/i.exec(start)?.[1];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}
