import sumBy from 'lodash/sumBy';

/** A shorter run of words may be a name or a stock phrase, which two texts share by chance. */
const PASSAGE = { words: 5, letters: 24 };
const SENTENCE = { words: 3, letters: 10 };
const SHORT_TEXT_CHARACTERS = 200;
/** A hidden line is searched for by as many of its first letters as the largest of these that it has. */
const SEARCHED_LENGTHS = [32, 16, 8, 4];
/** These scripts have no spaces, so each character counts as a word. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const WORD = new RegExp(String.raw`[${UNSPACED}]|[[\p{L}\p{N}\p{M}]--[${UNSPACED}]]+`, 'gv');

/** Keeps only letters and digits, so that markup, escapes and spacing make no difference. */
export function toComparable(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');
}

/**
 * Whether `text` repeats a sentence of `source` or several words in a row, or is an excerpt of it.
 * What is in `allowed` too does not count. Nor does a word or two, such as a heading.
 */
export function quotes(text: string, source: string, { allowed = '' }): boolean {
  const passages = new Set(listPassages(text));
  for (const passage of listPassages(allowed)) passages.delete(passage);
  for (const passage of passages.size > 0 ? listPassages(source) : []) {
    if (passages.has(passage)) return true;
  }

  const [own, whole, known] = [toComparable(text), toComparable(source), toComparable(allowed)];
  const isNew = (part: string) => !known.includes(toComparable(part));
  // An excerpt breaks off in a sentence, and so may have too little of it for a passage.
  const cutOff = splitSentences(text).findLast((sentence) => sentence.endsWith('…')) ?? '';
  const isShort = (part: string) => part.length < SHORT_TEXT_CHARACTERS;
  return (
    (isShort(cutOff) &&
      isSentence(cutOff) &&
      whole.includes(toComparable(cutOff)) &&
      isNew(cutOff)) ||
    (isShort(text) && isSentence(text) && whole.startsWith(own) && isNew(text)) ||
    (isShort(source) && own.includes(whole) && isNew(source))
  );
}

/** Yields the passage that ends with each word, and each sentence that may be too short for one. */
function* listPassages(text: string): Generator<string> {
  const words = listWords(text);
  for (let last = 0; last < words.length; last += 1) {
    let passage = '';
    let letters = 0;
    for (let first = last, word = words[first]; word; word = words[(first -= 1)]) {
      passage = word + passage;
      letters += countLetters(word);
      if (letters < PASSAGE.letters || last - first + 1 < PASSAGE.words) continue;
      yield passage;
      break;
    }
  }
  for (const sentence of splitSentences(text)) {
    if (sentence.length < SHORT_TEXT_CHARACTERS && isSentence(sentence))
      yield toComparable(sentence);
  }
}

function splitSentences(text: string): string[] {
  return text.replaceAll('...', '…').match(/[^.!?…。！？\n]+…?/g) ?? [];
}

function isSentence(text: string): boolean {
  const words = listWords(text);
  return words.length >= SENTENCE.words && sumBy(words, countLetters) >= SENTENCE.letters;
}

function listWords(text: string): string[] {
  return text.toLowerCase().match(WORD) ?? [];
}

/** A Chinese, Japanese or Korean character says at least as much as two letters. */
function countLetters(word: string): number {
  return word >= '\u3040' ? 2 * word.length : word.length;
}

/** Whether `text` has a line of `sources` more often than `other` has, which may have it by chance. */
export function repeatsMoreOften(text: string, other: string, sources: string[]): boolean {
  const surplus = new Map<string, number>();
  for (const line of sources.flatMap((source) => source.split(/\n|<[^<>]*>/))) {
    const letters = toComparable(line);
    const length = SEARCHED_LENGTHS.find((item) => item <= letters.length);
    // Fewer letters would be found inside other words, so they are counted as a whole word.
    const key = length ? letters.slice(0, length) : listWords(line)[0];
    if (key) surplus.set(key, 0);
  }
  const lengths = SEARCHED_LENGTHS.filter((item) =>
    [...surplus.keys()].some((key) => key.length === item),
  );

  function count(searched: string, step: number): void {
    const add = (key: string) =>
      surplus.has(key) && surplus.set(key, (surplus.get(key) ?? 0) + step);
    const letters = toComparable(searched);
    for (const word of listWords(searched)) if (word.length < 4) add(word);
    for (const length of lengths) {
      for (let at = 0; at + length <= letters.length; at += 1) add(letters.slice(at, at + length));
    }
  }
  count(text, 1);
  count(other, -1);
  return [...surplus.values()].some((number) => number > 0);
}

/** Joins the strings at any depth of a record. */
export function joinStrings(value: unknown): string {
  if (typeof value === 'string') return value;
  return typeof value === 'object' && value ? Object.values(value).map(joinStrings).join('\n') : '';
}
