import { accounts } from './accounts';
import { assets } from './assets';
import { audience } from './audience';
import { bluesky } from './bluesky';
import { content } from './content';
import { documents } from './documents';
import { editorial } from './editorial';
import { guards } from './guards';
import { importing } from './importing';
import { mappers } from './mappers';
import { mapping } from './mapping';
import { network } from './network';
import { notice } from './notice';
import { operations } from './operations';
import { recurrence } from './recurrence';
import { schedule } from './schedule';
import { settings } from './settings';
import { signatures } from './signatures';
import { strapi } from './strapi';
import { submission } from './submission';
import { sync } from './sync';
import { warnings } from './warnings';
import { writing } from './writing';

/** The English text of every message, by its code. A parameter's name is written in braces. */
export const ENGLISH = {
  verbatim: '{text}',
  andList: '{items}',
  sentences: '{items}',
  ...accounts,
  ...assets,
  ...audience,
  ...bluesky,
  ...content,
  ...documents,
  ...editorial,
  ...guards,
  ...importing,
  ...mappers,
  ...mapping,
  ...network,
  ...notice,
  ...operations,
  ...recurrence,
  ...schedule,
  ...settings,
  ...signatures,
  ...strapi,
  ...submission,
  ...sync,
  ...warnings,
  ...writing,
} as const;
