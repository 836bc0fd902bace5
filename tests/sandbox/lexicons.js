'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { lexicons: bluesky } = require('@atproto/api');
const { Lexicons, jsonToLex } = require('@atproto/lexicon');

/**
 * Checks records against the lexicon files under the folder that LEXICONS_DIR names, with another
 * library than the plugin's own. Undefined when the variable is not set.
 */
function publishedLexicons(own = []) {
  const folder = process.env.LEXICONS_DIR;
  if (!folder) return undefined;

  const documents = fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.json'))
    .map((file) => JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8')));
  // The theme is a record that other records embed, which this library only allows of objects.
  const theme = documents.find(({ id }) => id === 'site.standard.theme.basic');
  theme.defs.main = theme.defs.main.record;

  const lexicons = new Lexicons([...documents, ...structuredClone(own)]);
  return {
    assertValid(record) {
      if (record.$type.startsWith('app.bsky.')) {
        bluesky.assertValidRecord(record.$type, jsonToLex(record));
        // `@atproto/api` does not know `associatedRefs` yet.
        const card =
          record.embed?.external && lexicons.validate(record.embed.$type, jsonToLex(record.embed));
        if (card && !card.success) throw card.error;
        return;
      }
      const [authority, kind] = record.$type.split('.editorial.');
      if (kind && !lexicons.get(record.$type)) {
        const { editorialLexicons } = require('../../dist/client');
        for (const document of editorialLexicons(authority)) lexicons.add(document);
      }
      const value = jsonToLex(record);
      lexicons.assertValidRecord(record.$type, value);
      // An open union lets anything pass.
      const result = value.content && lexicons.validate(value.content.$type, value.content);
      if (result && !result.success) throw result.error;
    },
  };
}

module.exports = { publishedLexicons };
