import { z } from 'zod';
import { selectPublication } from '../operations/select-targets';
import { checkSite } from '../operations/site-check';
import { reconnect, saveConnection, testConnection } from '../panel/connections';
import { guideTo, listContentTypes } from '../panel/content-types';
import { connect, setGrant } from '../panel/grants';
import { previewMapping } from '../panel/mapping-preview';
import { deleteMapping, saveMapping } from '../panel/mappings';
import {
  createPublication,
  deletePublication,
  publishPublication,
  updatePublication,
} from '../panel/publications';
import { viewSettings } from '../panel/settings-view';
import { thumbnailOf } from '../panel/thumbnail';
import { identifyingText as text, nothing } from '../services/arguments';
import { action, controller } from './action';

// What a form holds is parsed further in, where each mistake can be put at its field.
const settings = z.looseObject({});
const dryRun = z.boolean().optional();
const removals = z.int().nonnegative().optional();
const purge = z.stringbool().optional();

const connection = z.strictObject({ name: text, settings });
const publication = z.strictObject({ key: text });
const mapping = publication.extend({ contentType: text });
const sample = z.strictObject({ documentId: text, locale: text.nullable() }).optional();

export const settingsController = controller({
  find: action(nothing, viewSettings),

  saveConnection: action(connection.extend({ version: text }), saveConnection),
  testConnection: action(connection, testConnection),
  connect: action(
    z.strictObject({
      name: text,
      handle: z.string().max(8_000),
      returnTo: z.url({ protocol: /^https?$/ }).max(2_000),
    }),
    connect,
  ),
  disconnect: action(z.strictObject({ name: text }), (visit, { name }) => setGrant(visit, name)),
  reconnect: action(nothing, reconnect),

  createPublication: action(z.strictObject({ settings }), createPublication),
  updatePublication: action(
    publication.extend({ version: text, settings, dryRun }),
    updatePublication,
  ),
  deletePublication: action(publication.extend({ version: text, purge }), deletePublication),
  publishPublication: action(publication, publishPublication),
  verifyPublication: action(publication, ({ context }, { key }) =>
    checkSite(context, selectPublication(context, key)),
  ),
  thumbnail: action(
    z.strictObject({ source: z.string().trim().min(1).max(8_000) }),
    ({ context }, { source }) => thumbnailOf(context, source),
  ),

  listContentTypes: action(nothing, listContentTypes),
  findContentType: action(z.strictObject({ uid: text }), guideTo),
  previewMapping: action(publication.extend({ settings, sample }), previewMapping),
  saveMapping: action(
    mapping.extend({ version: text.optional(), settings, dryRun, removals }),
    saveMapping,
  ),
  deleteMapping: action(mapping.extend({ version: text, purge }), deleteMapping),
});
