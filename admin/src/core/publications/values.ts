import isEmpty from 'lodash/isEmpty';
import mapValues from 'lodash/mapValues';
import pickBy from 'lodash/pickBy';
import type { PublicationDetails } from '../../../../shared/contracts/panel/settings';
import { DEFAULT_POST_TEMPLATE } from '../../../../shared/post';
import type { Rgb } from '../../../../shared/settings/values';

export type PublicationValues = ReturnType<typeof toValues>;

const DEFAULT_THEME = {
  background: '#ffffff',
  foreground: '#1f2430',
  accent: '#2f55d4',
  accentForeground: '#ffffff',
};

export function toHex({ r, g, b }: Rgb): string {
  return `#${[r, g, b].map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}

export function toValues(details: Partial<PublicationDetails> = {}) {
  const { name = '', url = '', description = '', icon = '', account = 'main', theme } = details;
  const { replies = 'everyone' } = details.announce ?? {};
  return {
    ...{ name, url, description, icon, account },
    timeZone: details.timeZone ?? 'UTC',
    showInDiscover: String(details.showInDiscover ?? ''),
    hasTheme: !!theme,
    theme: theme ? mapValues(theme, toHex) : DEFAULT_THEME,
    announce: {
      enabled: details.announce?.enabled ?? false,
      guests: details.announce?.guests ?? false,
      waitForPage: details.announce?.waitForPage ?? false,
      template: details.announce?.template ?? DEFAULT_POST_TEMPLATE,
      templates: (details.announce?.templates ?? {}) as Record<string, string>,
      replies: Array.isArray(replies) ? 'some' : replies,
      replyGroups: Array.isArray(replies) ? replies : [],
    },
    audience: {
      enabled: details.audience?.enabled ?? false,
      comments: details.audience?.comments ?? 'shown',
    },
    editorial: {
      importInto: details.editorial?.importInto ?? '',
      authority: details.editorial?.authority ?? '',
      review: details.editorial?.review ?? 'public',
      notify: details.editorial?.notify?.join(', ') ?? '',
      submissionPage: details.editorial?.submissionPage ?? false,
    },
  };
}

export function toSettings(values: PublicationValues): object {
  const { hasTheme, theme, announce, audience, editorial, timeZone, ...rest } = values;
  const { enabled, guests, waitForPage, template } = announce;
  const hasTemplate = !['', DEFAULT_POST_TEMPLATE].includes(template.trim());
  const templates = pickBy(announce.templates, (text) => text.trim());
  const options = {
    ...pickBy({ guests, waitForPage }),
    ...(hasTemplate && { template }),
    ...(!isEmpty(templates) && { templates }),
    ...(announce.replies !== 'everyone' && {
      replies: announce.replies === 'some' ? announce.replyGroups : announce.replies,
    }),
  };
  const { submissionPage, review, ...texts } = editorial;
  const isPrivate = review === 'private';
  const hasEditorial =
    submissionPage || isPrivate || Object.values(texts).some((value) => value.trim());
  return {
    ...rest,
    // Text that is no time zone has an empty value, which the server must refuse and not take for UTC.
    ...(timeZone !== 'UTC' && { timeZone: timeZone || '?' }),
    ...(hasTheme && { theme }),
    ...((enabled || !isEmpty(options)) && { announce: { enabled, ...options } }),
    ...((audience.enabled || audience.comments !== 'shown') && { audience }),
    ...(hasEditorial && {
      editorial: {
        ...texts,
        ...(submissionPage && { submissionPage }),
        ...(isPrivate && { review }),
      },
    }),
  };
}
