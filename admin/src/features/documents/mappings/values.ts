import mapValues from 'lodash/mapValues';
import type { MappingDetails } from '../../../../../shared/contracts/panel/settings';
import { toFilters, toRules } from '../../../../../shared/filter-rules';

export type MappingValues = ReturnType<typeof toValues>;

const DEFAULT_PARAGRAPHS = 2;
const EMPTY_FIELDS = {
  title: '',
  description: '',
  textContent: '',
  publishedAt: '',
  updatedAt: '',
  coverImage: '',
  content: [] as string[],
  tags: [] as string[],
  labels: [] as string[],
  contributors: [] as string[],
};

export function toValues(mapping: MappingDetails) {
  const { enabled, locales = [], summaryOnly = false, facets = false } = mapping;
  const { path, ...fields } = mapping.fields;
  const { rules, json: filters } = toFilterValues(mapping.filters);
  const { teaser } = mapping;
  const when = toFilterValues(teaser?.when);
  const prefix = mapping.pathPrefix ?? '';
  return {
    ...{ enabled, locales, summaryOnly, facets },
    renderingRules: mapping.renderingRules ?? '',
    pathTemplate:
      mapping.pathTemplate ?? (path ? `${prefix.replace(/\/$/, '')}/{${path}}` : prefix),
    fields: { ...EMPTY_FIELDS, ...fields },
    rules,
    filters,
    teaser: {
      isOn: !!teaser,
      rules: when.rules,
      when: when.json,
      paragraphs: String(teaser ? (teaser.paragraphs ?? '') : DEFAULT_PARAGRAPHS),
      field: teaser?.field ?? '',
    },
  };
}

/** The rules are null while the filters are edited as JSON. */
function toFilterValues(filters: MappingDetails['filters']) {
  const rules = toRules(filters) ?? null;
  return { rules, json: rules ? '' : JSON.stringify(filters, null, 2) };
}

export function toSettings(contentType: string, values: MappingValues): object {
  const { rules, filters, fields, locales, summaryOnly, facets, teaser, ...rest } = values;
  const unlessEmpty = (value: string | string[]) => (value.length > 0 ? value : undefined);
  return {
    contentType,
    ...rest,
    locales: unlessEmpty(locales),
    summaryOnly: summaryOnly || undefined,
    facets: facets || undefined,
    fields: mapValues(fields, unlessEmpty),
    filters: rules ? toFilters(rules) : parseJsonOrKeep(filters),
    teaser: teaser.isOn
      ? {
          when: teaser.rules ? toFilters(teaser.rules) : parseJsonOrKeep(teaser.when),
          paragraphs: teaser.paragraphs,
          field: teaser.field,
        }
      : undefined,
  };
}

/** Invalid JSON is returned unchanged, so that the server rejects it with its own message. */
export function parseJsonOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
