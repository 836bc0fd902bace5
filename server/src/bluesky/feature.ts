import { POST } from '../../../shared/collections';
import type { PublishingContext } from '../publishing/context';
import type { Feature } from '../publishing/feature';
import { watchPages } from './page-watch';
import { PostSource, followUp } from './source';

export const blueskyFeature: Feature<PublishingContext> = {
  sources: (context) => [new PostSource(context)],
  collections: () => Promise.resolve([POST]),
  isEnabled: ({ announce }) => !!announce?.enabled,
  followUp,
  watch: watchPages,
};
