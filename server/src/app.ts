import { audience } from './features/audience';
import { bluesky } from './features/bluesky';
import { documents } from './features/documents';
import { editorial } from './features/editorial';
import { importing } from './features/importing';
import { mappers } from './features/mappers';
import { schedule } from './features/schedule';
import type { Feature } from './core/feature';

/** The only list of the plugin's features. Hooks run in this order, and so do the sources of one round. */
export const FEATURES: Feature[] = [
  documents,
  mappers,
  bluesky,
  schedule,
  editorial,
  audience,
  importing,
];
