import {
  DOCUMENT,
  getEditorialAuthority,
  POST,
  PUBLICATION,
  THREADGATE,
} from '../../../../shared/collections';
import { useTranslate, type TranslationKey } from '../../translations/messages';

const SCOPE_KEYS: Record<string, TranslationKey | undefined> = {
  [`repo:${PUBLICATION}`]: 'scope.publications',
  [`repo:${DOCUMENT}`]: 'scope.documents',
  [`repo:${POST}`]: 'scope.posts',
  [`repo:${THREADGATE}`]: 'scope.threadgates',
  'blob:image/*': 'scope.images',
  'blob:text/markdown': 'scope.texts',
};

function findTranslationKey(scope: string): TranslationKey | undefined {
  if (getEditorialAuthority(scope, 'contributor')) return 'scope.contributors';
  return getEditorialAuthority(scope, 'acceptance') ? 'scope.acceptances' : SCOPE_KEYS[scope];
}

/** Returns a function that describes OAuth scopes in plain words. */
export function useDescribeScopes() {
  const t = useTranslate();
  return (scopes: string[]): string[] => {
    // Every grant has the `atproto` scope, which allows nothing by itself.
    const descriptions = scopes
      .filter((scope) => scope !== 'atproto')
      .map((scope) => {
        // A server may grant a wildcard, or only some actions, which we never ask for.
        if (!/^(repo:[\w.-]+|blob:.+)$/.test(scope)) return t('oauth.otherScope', { scope });
        const key = findTranslationKey(scope);
        const name = scope.replace(/^\w+:/, '');
        return key
          ? t(key)
          : t(scope.startsWith('blob:') ? 'scope.files' : 'scope.records', { name });
      });
    return [...new Set(descriptions)];
  };
}
