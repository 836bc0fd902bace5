// The content formats that can be read, by `content.$type`.

import mapValues from 'lodash/mapValues';
import type { RootContent } from 'mdast';
import {
  readFables,
  readItemBlocks,
  readLeaflet,
  readOffprint,
  readOxa,
  readPckt,
} from './block-formats';
import { getBlockList, type ReadContext } from './block-reader';
import { readBlockNote } from './blocknote';
import { Budget } from './budget';
import { readGutenberg } from './gutenberg';
import { readHtml } from './html';
import { getObject, getString, getType, type JsonObject } from './json';
import { readGuestMarkdown } from './markdown';
import { readProseMirror } from './prosemirror';

interface Format {
  /** Returns the blob that holds a long body, which overrides any inline content. */
  getBlob?(content: JsonObject): unknown;
  /** Whether that blob holds JSON, which may refer to other records. */
  hasJsonBlob?: boolean;
  read(content: JsonObject, context: ReadContext): RootContent[];
}

/** These formats are Markdown in one field: the first of those listed that is not empty. */
const MARKDOWN_FIELDS = {
  'actor.rpg.news#markdown': ['value'],
  'app.blento.markdown': ['value'],
  'app.greengale.blog.entry': ['content'],
  'app.greengale.document': ['content'],
  'app.wtr.content.markdown': ['markdown'],
  'at.unthread.content': ['content'],
  'com.pricelessmisc.content.markdown': ['markdown'],
  'com.scanash.content.markdown': ['markdown'],
  'com.whtwnd.blog.entry': ['content'],
  'dev.disnet.blog.content.markdown': ['markdown'],
  'download.darkworld.content.markdown#markdown': ['body'],
  'me.tompscanlan.content.markdown': ['markdown'],
  'net.commoninternet.lichen.content.markdown': ['text'],
  'pub.lemma.blog.entry': ['content'],
  'rip.nate.content.markdown': ['text'],
  'site.standard.content.markdown': ['text', 'value'],
  'site.standard.document#markdown': ['value'],
};

const HTML: Format = {
  read: ({ html }, { notes }) => readHtml(getString(html), notes, new Budget()),
};

const FORMATS: Record<string, Format> = {
  ...mapValues(MARKDOWN_FIELDS, markdownFormat),
  'at.markpub.markdown': markpubFormat(({ text }) => text),
  'at.markpub.text': markpubFormat((content) => content),
  'site.standard.markdown': {
    getBlob: ({ blob }) => blob,
    read: ({ blob }, { readBlob }) => readGuestMarkdown(readBlob(blob)),
  },
  'app.greengale.document#contentRef': {
    read: (content, { references }) =>
      references.follow(content, (record) => readGuestMarkdown(getString(record.content))),
  },

  'co.idno.html': HTML,
  'com.apparition.content': HTML,
  'org.wordpress.html': HTML,
  'site.standard.document.content#html': HTML,
  'net.yrriban.content': {
    getBlob: getYrribanBlob,
    read(content, context) {
      const blob = getYrribanBlob(content);
      return HTML.read(blob ? { html: context.readBlob(blob) } : content, context);
    },
  },

  'pub.leaflet.content': blockFormat('pages', 'blobPages', readLeaflet),
  'pub.leaflet.document': blockFormat('pages', 'blobPages', readLeaflet),
  'blog.pckt.content': blockFormat('items', 'blob', readPckt),
  'app.offprint.content': blockFormat('items', 'blob', readOffprint),
  'blog.afterword.content': {
    read: ({ items }, context) => readItemBlocks('blog.afterword.block.', items, context),
  },
  'is.logue.content': {
    read: ({ items }, context) => readItemBlocks('is.logue.block.', items, context),
  },
  'pub.oxa.document.document': {
    read: ({ blocks, children }, context) => readOxa(blocks ?? children, context),
  },
  'ca.justexe.fables.blocks': { read: ({ blocks }, context) => readFables(blocks, context) },
  'org.blocknote.document#content': {
    read: ({ blocks }, context) => readBlockNote(blocks, context),
  },
  'blog.skypress.content.gutenberg': {
    read: ({ blocks }, context) => readGutenberg(blocks, context),
  },
  'com.wss.content.rich-text': { read: ({ doc }, context) => readProseMirror(doc, context) },
  'site.mochott.article': { read: ({ content }, context) => readProseMirror(content, context) },
  'site.mochott.article#tiptapDocument': {
    read: ({ content }, context) => readProseMirror(content, context),
  },
};

export function findFormat(content: unknown): Format | undefined {
  const type = getType(content);
  return Object.hasOwn(FORMATS, type) ? FORMATS[type] : undefined;
}

function markdownFormat(fields: string[]): Format {
  return {
    read: (content) =>
      readGuestMarkdown(fields.map((name) => getString(content[name])).find(Boolean) ?? ''),
  };
}

function markpubFormat(getText: (content: JsonObject) => unknown): Format {
  return {
    getBlob: (content) => getObject(getText(content)).textBlob,
    read(content, { readBlob }) {
      const text = getText(content);
      const fields = getObject(text);
      const inline = getString(fields.markdown) || getString(fields.rawMarkdown) || getString(text);
      return readGuestMarkdown(fields.textBlob ? readBlob(fields.textBlob) : inline, fields);
    },
  };
}

function blockFormat(
  listField: string,
  blobField: string,
  read: (list: unknown, context: ReadContext) => RootContent[],
): Format {
  return {
    getBlob: (content) => content[blobField],
    hasJsonBlob: true,
    read: (content, context) => read(getBlockList(content, listField, blobField, context), context),
  };
}

function getYrribanBlob({ html, blobs }: JsonObject): unknown {
  return getString(html).trim() ? undefined : getObject(blobs)['doc.html'];
}
