// Readers for the short fields of a document: texts, tags, labels, the cover and contributors.

import { isValidDid } from '@atproto/syntax';
import mapValues from 'lodash/mapValues';
import uniqBy from 'lodash/uniqBy';
import { parseActor } from '../../../../shared/client/identifiers';
import { msg, type Message } from '../../../../shared/messages/message';
import { TAG_LIMIT } from '../../../../shared/text-limit';
import type { LinkResolver } from '../content/links';
import { stripMarkup } from '../content/short-text';
import type { Warnings } from './errors';
import { getFieldValues, type Field } from './field';
import type { Data, Entry, MediaFile, Model } from './model';
import type { AssetResolver, JsonRecord, Outcome } from './record';

/** The commas and semicolons of Latin, Chinese, Japanese, Arabic, Armenian and Ethiopic text, and a line end. */
const LIST_SEPARATOR = /[,，、､﹐،՝፣;；؛፤\n]/;
const MAX_LABELS = 10;
const LABEL_LIMIT = { graphemes: 128, bytes: 128 };
const MAX_CONTRIBUTORS = 100;
const NAME_LIMIT = { graphemes: 100, bytes: 1_000 };

/** The fields of a person, in a component, a related entry or JSON. The first filled one counts. */
export const PERSON_FIELDS = {
  actor: ['did', 'atprotoDid', 'handle', 'atprotoHandle', 'atproto', 'blueskyHandle', 'bluesky'],
  displayName: ['displayName', 'name'],
  role: ['role'],
};

interface Person {
  /** It is empty for a person who has only a name. */
  actor: string;
  displayName?: string;
  role?: string;
}

/** Of tags that differ only in case, the first is kept. */
export function readTags(entry: Entry, fields: Field[], warnings: Warnings): string[] {
  const tags = readList(entry, fields)
    .map((tag) => tag.replace(/^[#＃]+\s*/, ''))
    .map((tag) => warnings.truncate(msg('mapping.item.tag'), tag, TAG_LIMIT))
    .filter(Boolean);
  return uniqBy(tags, (tag) => tag.normalize().toLowerCase());
}

/** Labels are content warnings. Apps match them exactly, so "Graphic media" is `graphic-media`. */
export function readLabels(
  entry: Entry,
  fields: Field[],
  warnings: Warnings,
): JsonRecord | undefined {
  const normalized = readList(entry, fields)
    .map((label) => label.toLowerCase().replace(/[\s_]+/g, '-'))
    .map((label) => warnings.truncate(msg('mapping.item.label'), label, LABEL_LIMIT));
  const labels = [...new Set(normalized)].filter(Boolean);
  if (labels.length > MAX_LABELS) warnings.add(msg('mapping.tooManyLabels', { max: MAX_LABELS }));
  if (labels.length === 0) return undefined;
  return {
    $type: 'com.atproto.label.defs#selfLabels',
    values: labels.slice(0, MAX_LABELS).map((val) => ({ val })),
  };
}

/** Reads the items of comma-separated text, of JSON lists and of relations. */
function readList(entry: Entry, fields: Field[]): string[] {
  return fields
    .flatMap((field) => getFieldValues(entry, field).flatMap((value) => splitList(value, field)))
    .map((item) => item.trim().toWellFormed());
}

function splitList(value: unknown, field: Field): string[] {
  if (Array.isArray(value)) return value.flatMap(getItemName);
  // A related entry is one tag, even when its name has a comma.
  const isRelated = field.steps.some(({ attribute }) => attribute.type === 'relation');
  return getItemName(value).flatMap((text) =>
    isRelated ? text : text.split(LIST_SEPARATOR).flatMap(splitHashtags),
  );
}

/** Only a list that starts with a hashtag is split, so that "Issue #5" stays whole. */
function splitHashtags(text: string): string[] {
  return /^\s*[#＃]/.test(text) ? text.split(/\s(?=[#＃])/) : [text];
}

/** Tag input plugins store `[{ name }]` in a JSON field. */
function getItemName(item: unknown): string[] {
  const name = typeof item === 'object' && item && 'name' in item ? item.name : item;
  return typeof name === 'string' || typeof name === 'number' ? [stripMarkup(String(name))] : [];
}

/** The cover is the first image of a media field, or the URL in a text field. */
export function readCover(
  entry: Entry,
  field: Field,
  links: LinkResolver,
): MediaFile | string | undefined {
  const values = getFieldValues(entry, field);
  if (field.type === 'media') {
    const files = values as MediaFile[];
    return files.find(({ mime }) => mime.startsWith('image/')) ?? files[0];
  }
  const url = values.map((value) => String(value).trim()).find(Boolean);
  return url && links.resolveField(url);
}

export async function readContributors(
  entry: Entry,
  fields: Field[],
  assets: AssetResolver,
  warnings: Warnings,
): Promise<JsonRecord[]> {
  const people = fields.flatMap((field) => getFieldValues(entry, field).flat().flatMap(toPeople));
  if (people.length > MAX_CONTRIBUTORS) {
    warnings.add(msg('mapping.tooManyContributors', { max: MAX_CONTRIBUTORS }));
  }

  const listed = people.slice(0, MAX_CONTRIBUTORS);
  const outcomes = await Promise.all(listed.map(({ actor }) => resolveDid(actor, assets)));
  const fit = (item: Message, text: string) => warnings.truncate(item, text, NAME_LIMIT);

  const contributors = listed.flatMap(({ actor, displayName, role }, index) => {
    const item = msg('mapping.item.contributor', {
      actor: (actor || (displayName ?? '')).slice(0, 80),
    });
    const did = warnings.unwrap(item, outcomes[index] ?? {});
    if (!did) return [];
    return {
      did,
      ...(displayName && { displayName: fit(msg('mapping.item.contributorName'), displayName) }),
      ...(role && { role: fit(msg('mapping.item.contributorRole'), role) }),
    };
  });
  return uniqBy(contributors, ({ did, role }) => `${did} ${role}`);
}

export function isPerson({ attributes }: Model): boolean {
  return PERSON_FIELDS.actor.some((name) => attributes[name]);
}

function toPeople(value: unknown): Person[] {
  if (typeof value === 'string') {
    return (
      (value.toWellFormed().match(/[^,;，、،؛\n]+/g) ?? [])
        .map((item) => item.trim())
        // Spaces separate handles, but a name that was typed in place of a handle stays whole.
        .flatMap((item) => (/[.:]\S/.test(item) ? item.split(/\s+/) : item || []))
        .map((actor) => ({ actor }))
    );
  }
  if (typeof value !== 'object' || !value) return [];

  const { actor, ...rest } = mapValues(PERSON_FIELDS, (names) =>
    names
      .map((name) => (value as Data)[name])
      .map((text) => (typeof text === 'string' ? text.trim().toWellFormed() : ''))
      .find(Boolean),
  );
  return actor || rest.displayName ? [{ actor: actor ?? '', ...rest }] : [];
}

async function resolveDid(text: string, assets: AssetResolver): Promise<Outcome<string>> {
  if (!text) return { error: msg('mapping.noActor') };
  const actor = parseActor(text);
  if (!actor) return { error: msg('mapping.invalidActor') };
  return isValidDid(actor) ? { value: actor } : assets.did(actor);
}
