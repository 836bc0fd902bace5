import { SettingsError, parseSettings } from '../../../shared/settings/parse';
import { MAIN_ACCOUNT, type AccountSettings, type Settings } from '../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../shared/site-url';
import type { Credentials } from '../network/password-login';

/** An account's credentials, or what keeps them from being used. */
export type AccountSetup = { name: string } & (
  { credentials: Credentials; fault?: undefined } | { credentials?: undefined; fault: string }
);

export interface LoadedSettings extends Settings {
  /** The main account first. Unused ones are left out unless they have credentials. */
  accountSetups: AccountSetup[];
}

const VARIABLES = {
  atprotoService: 'ATPROTO_SERVICE',
  atprotoIdentifier: 'ATPROTO_IDENTIFIER',
  atprotoAppPassword: 'ATPROTO_APP_PASSWORD',
  enableAutoSync: 'ATPROTO_ENABLE_AUTO_SYNC',
};

/** The file's settings, with the environment's where the file is silent. */
export function readSettings(
  file: Record<string, unknown>,
  env: NodeJS.ProcessEnv,
): LoadedSettings {
  const input = { ...file };
  const fromEnv = new Map<PropertyKey, string>();
  for (const [key, variable] of Object.entries(VARIABLES)) {
    if (input[key] !== undefined && input[key] !== null && input[key] !== '') continue;
    input[key] = env[variable];
    fromEnv.set(key, variable);
  }

  // A deployment's bad credentials pause the account. They must not take the site down.
  const service = env.ATPROTO_SERVICE;
  const hasBadService =
    !!service?.trim() && input.atprotoService === service && !normalizeSiteUrl(service);
  if (hasBadService) delete input.atprotoService;

  const settings = parseNamingVariables(input, fromEnv);
  const main: AccountSetup = hasBadService
    ? {
        name: MAIN_ACCOUNT,
        fault: 'ATPROTO_SERVICE is not a web address, such as https://bsky.social.',
      }
    : setUp(MAIN_ACCOUNT, {
        service: settings.atprotoService,
        identifier: settings.atprotoIdentifier,
        appPassword: settings.atprotoAppPassword,
      });
  const others = Object.entries(settings.accounts).map(([name, account]) => setUp(name, account));

  const needed = [main, ...others].filter(
    ({ name, credentials }) =>
      credentials ?? settings.publications.some(({ account }) => account === name),
  );
  return { ...settings, accountSetups: needed.length > 0 ? needed : [main] };
}

function parseNamingVariables(input: unknown, fromEnv: Map<PropertyKey, string>): Settings {
  try {
    return parseSettings(input);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    throw new SettingsError(
      error.mistakes.map((mistake) => {
        const variable = fromEnv.get(mistake.path[0] ?? '');
        return variable ? { ...mistake, path: [variable] } : mistake;
      }),
    );
  }
}

function setUp(name: string, { service, identifier, appPassword }: AccountSettings): AccountSetup {
  if (identifier && appPassword) return { name, credentials: { service, identifier, appPassword } };

  const [identifierKey, passwordKey] =
    name === MAIN_ACCOUNT
      ? [VARIABLES.atprotoIdentifier, VARIABLES.atprotoAppPassword]
      : [`accounts.${name}.identifier`, `accounts.${name}.appPassword`];
  const missing = [!identifier && identifierKey, !appPassword && passwordKey].filter(Boolean);
  return {
    name,
    fault: `Credentials are missing. Set ${missing.join(' and ')}, and restart Strapi.`,
  };
}
