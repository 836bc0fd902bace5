import { quotes, repeatsMoreOften } from '../../../server/src/convert/content/quotes';

const STORY =
  'Open here.\n\nIntroduction\n\nThe killer is Bob, and he did it on the International Space Station.\nHe got away.\nAnn saw it all.';

it.each([
  ['The killer is Bob […]', true],
  ['Open here. Introduction. The', true],
  ['We learn that he did it on the International', true],
  ['A mystery. Ann saw it all.', true],
  ['Open here…', false],
  ['Our introduction to tides.', false],
  ['introduction', false],
  ['A death aboard the International Space Station', false],
  ['', false],
])('tells whether %j quotes the paid text', (text, expected) => {
  expect(quotes(text, STORY, { allowed: 'Open here.' })).toBe(expected);
});

it.each([
  ['A tide. A', 'A tide.', 'A', true],
  ['A tide, and a gale', 'A tide', 'B', false],
  ['A tide at last', 'A tide', 'A', false],
  ['Draft one. Draft', 'Draft one.', 'Draft', true],
  ['OpenFor members', 'Open', '<p>For <b>members</b></p>', true],
  ['*Low* water', 'Low water', 'Low water', false],
])('tells whether %j has more than %j of %j', (old, current, hidden, expected) => {
  expect(repeatsMoreOften(old, current, [hidden])).toBe(expected);
});
