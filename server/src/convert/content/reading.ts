export interface ReadingStats {
  wordCount: number;
  /** The reading time is in minutes, rounded up. */
  readingTime: number;
}

const WORDS_PER_MINUTE = 230;
const CHARACTERS_PER_MINUTE = 400;

const CHINESE_OR_JAPANESE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ーｰ]/gu;
/** Scripts without spaces are matched in short chunks, since the segmenter is slow on long ones. */
const UNSPACED_TEXT = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]{1,1000}/gu;
const WORD = /[\p{L}\p{N}][^\s—–]*/gu;
/** A quick test for whether text can have any Chinese, Japanese or other unspaced script. */
const MAY_BE_UNSPACED = /[\u0E00-\u17FF\u2E80-\uFFEF]/;

const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

/**
 * By convention, each Chinese or Japanese character counts as a word, but is faster to read. If
 * `text` is a sample, the whole is `scale` times as long.
 */
export function measureReading(text: string, scale = 1): ReadingStats {
  let characters = 0;
  let words = 0;
  let spaced = text;

  if (MAY_BE_UNSPACED.test(text)) {
    characters = countMatches(text, CHINESE_OR_JAPANESE);
    for (const [chunk] of text.matchAll(UNSPACED_TEXT)) {
      for (const { isWordLike } of segmenter.segment(chunk)) words += Number(isWordLike);
    }
    spaced = text.replace(CHINESE_OR_JAPANESE, ' ').replace(UNSPACED_TEXT, ' ');
  }
  words += countMatches(spaced, WORD);

  const minutes = words / WORDS_PER_MINUTE + characters / CHARACTERS_PER_MINUTE;
  return {
    wordCount: Math.round((words + characters) * scale),
    readingTime: Math.ceil(minutes * scale),
  };
}

function countMatches(text: string, pattern: RegExp): number {
  let found = 0;
  while (pattern.test(text)) found += 1;
  return found;
}
