// The functions whose time and memory depend on what somebody has written. Callers reach them through
// a `Convert`, which in a server runs them in a worker thread. So their arguments and results must be
// plain data.

import { richTextToPlain } from './content/composer';
import { compareBodies } from './content/guest/compare';
import { readGuestBody, sanitizeMarkdown } from './content/guest/read';
import { toRichValue } from './content/guest/rich-value';
import { toArticleTexts } from './content/guest/write';
import { parseMarkdown } from './content/markdown';
import { toMarkpubFacets } from './content/markpub-facets';
import { rewriteMedia } from './content/media';
import { convertPastedHtml } from './content/pasted-html';
import { listReaderWarnings } from './content/reader-support';
import { convertBody, convertText } from './mapping/body';
import { deriveDescription } from './mapping/description';

const CONVERSIONS = {
  compareBodies,
  convertBody,
  convertPastedHtml,
  convertText,
  deriveDescription,
  listReaderWarnings,
  parseMarkdown,
  readGuestBody,
  rewriteMedia,
  richTextToPlain,
  sanitizeMarkdown,
  toArticleTexts,
  toMarkpubFacets,
  toRichValue,
};

type Conversions = typeof CONVERSIONS;
export type ConversionName = keyof Conversions;

/** Rejects with a `ContentError` if the content is over a limit. */
export type Convert = <Name extends ConversionName>(
  name: Name,
  ...args: Parameters<Conversions[Name]>
) => Promise<ReturnType<Conversions[Name]>>;

export function runConversion(name: ConversionName, args: unknown[]): unknown {
  return (CONVERSIONS[name] as (...args: unknown[]) => unknown)(...args);
}
