import mapValues from 'lodash/mapValues';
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
  const { hasTheme, theme, announce, editorial, timeZone, ...rest } = values;
  const { enabled, guests, waitForPage, template } = announce;
  const hasTemplate = !['', DEFAULT_POST_TEMPLATE].includes(template.trim());
  const { submissionPage, review, ...texts } = editorial;
  const isPrivate = review === 'private';
  const hasEditorial =
    submissionPage || isPrivate || Object.values(texts).some((value) => value.trim());
  return {
    ...rest,
    // Text that is no time zone has an empty value, which the server must refuse and not take for UTC.
    ...(timeZone !== 'UTC' && { timeZone: timeZone || '?' }),
    ...(hasTheme && { theme }),
    ...((enabled || guests || waitForPage || hasTemplate) && {
      announce: {
        enabled,
        ...(guests && { guests }),
        ...(waitForPage && { waitForPage }),
        ...(hasTemplate && { template }),
      },
    }),
    ...(hasEditorial && {
      editorial: {
        ...texts,
        ...(submissionPage && { submissionPage }),
        ...(isPrivate && { review }),
      },
    }),
  };
}
