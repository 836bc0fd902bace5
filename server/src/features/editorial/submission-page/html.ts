import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import escape from 'lodash/escape';
import mapValues from 'lodash/mapValues';
import memoize from 'lodash/memoize';
import { themeVariables } from '../../../../../shared/client/reader';
import { MAX_NOTE_LENGTH } from '../../../../../shared/contracts/editorial';
import { PAGE_LIMITS } from '../../../../../shared/contracts/submission-page';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import { isPrivateReview } from '../publication-context';
import { RATE_LIMITS } from './rate-limiter';

const BYTES_PER_WORD = 6.25;
/** The page's text quotes these limits. */
const SHOWN_LIMITS = {
  kilobytes: PAGE_LIMITS.textBytes / 1e3,
  words: PAGE_LIMITS.textBytes / BYTES_PER_WORD,
  images: PAGE_LIMITS.images,
  tags: PAGE_LIMITS.tags,
  drafts: PAGE_LIMITS.drafts,
  privateSubmissions: PAGE_LIMITS.privateSubmissions,
  megabytes: PAGE_LIMITS.requestBytes / 1e6,
  changes: (RATE_LIMITS.write.max * 60) / RATE_LIMITS.write.minutes,
};

/** The build puts `page/` beside the server's bundle. */
const readAsset = memoize((name: string) =>
  readFileSync(path.join(__dirname, '../page', name), 'utf8'),
);
const toCspHash = (text: string) =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** Renders a self-contained page, and a content security policy that lets nothing else load. */
export function renderPage(publication: PublicationSettings, pageUrl: string) {
  const { name, url, theme } = publication;
  const colors = Object.entries(themeVariables(theme)).map((pair) => pair.join(':'));
  const style = `${readAsset('style.css')}:root{${colors.join(';')}}`;
  const script = readAsset('index.js');
  const slots: Record<string, string> = {
    ...mapValues(SHOWN_LIMITS, (limit) => limit.toLocaleString('en')),
    review: isPrivateReview(publication) ? 'private' : 'public',
    noteLength: String(MAX_NOTE_LENGTH),
    name: escape(name),
    url: escape(url),
    pageUrl: escape(pageUrl),
    style: `<style>${style}</style>`,
    script: `<script>${script}</script>`,
  };
  return {
    html: readAsset('index.html').replace(
      /\{\{(\w+)\}\}|<!--(\w+)-->/g,
      (_, text?: string, element?: string) => slots[text ?? element ?? ''] ?? '',
    ),
    policy: [
      "default-src 'none'",
      `script-src ${toCspHash(script)}`,
      `style-src ${toCspHash(style)}`,
      'img-src data:',
      "connect-src 'self'",
      "form-action 'none'",
      "base-uri 'none'",
      "frame-ancestors 'none'",
    ].join('; '),
  };
}
