import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { Core } from '../../core/core';

declare module '../../core/feature' {
  interface Feature {
    editorial?: EditorialHooks;
  }
}

/** Other features follow guests' articles through these hooks. An article's `id` never changes. */
export interface EditorialHooks {
  /** Runs in the transaction that puts an article on the site. A revision does not call it. */
  onAccepted?(
    core: Core,
    article: { publication: PublicationSettings; id: string; wasEverAccepted: boolean },
  ): Promise<void>;
  findPostUrl?(
    core: Core,
    article: { publication: string; id: string },
  ): Promise<string | undefined>;
}
