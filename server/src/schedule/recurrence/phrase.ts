import type { Recurrence } from '../../../../shared/contracts/schedule';
import { TimingMistake } from './mistake';
import { readOnce, type Present } from './phrase-once';
import { REPEATS } from './phrase-period';
import { readRepeat } from './phrase-repeat';
import { readPastedRule } from './phrase-rule';
import { splitZone } from './read-moment';
import { Words } from './words';
import { parseZone } from './zone';

type Reading = { at: string } | Required<Recurrence>;

/** Reads common English, a date, or an RFC 5545 rule. A word that it does not know is refused. */
export function readPhrase(phrase: string, { timezone, now }: Present): Reading {
  const present = { timezone: parseZone(timezone), now };
  try {
    return /FREQ\s*=|RRULE/i.test(phrase)
      ? readPastedRule(phrase, present)
      : readEnglish(phrase, present);
  } catch (error) {
    // Whichever part was wrong, the phrase is all that there is to correct.
    throw error instanceof TimingMistake ? new TimingMistake('phrase', error.message) : error;
  }
}

function readEnglish(phrase: string, { timezone, now }: Present): Reading {
  const { text, zone = timezone } = splitZone(phrase, 'phrase');
  const present = { timezone: zone, now };
  const words = new Words(text, 'phrase', 'tomorrow at 9am" or "every Monday at 14:30');
  if (words.has(REPEATS)) return readRepeat(words, present);
  return { at: new Date(readOnce(words, present)).toISOString() };
}
