// The build does not minify a string, so each rule is written without spaces.

const LINE = 'color-mix(in srgb,currentColor 18%,transparent)';
const ACCENT = 'var(--atproto-accent)';
const ON_ACCENT = 'var(--atproto-accent-foreground)';

/** Gives `colour` only if `other` is set too, because half of a pair could be unreadable. */
const paired = (colour: string, other: string) => `color-mix(in srgb,${colour},${other} 0%)`;

const COMMON_STYLE =
  ':host([hidden]),[hidden]{display:none!important}' +
  ':focus-visible{outline:2px solid var(--atproto-accent,currentColor);outline-offset:2px}' +
  '[part~=button]{padding:.45em 1.1em;border:1px solid var(--atproto-accent,currentColor);' +
  'border-radius:1.5em;font:inherit;font-size:.9em;text-decoration:none;cursor:pointer;' +
  `background:${paired(ACCENT, ON_ACCENT)};color:${paired(ON_ACCENT, ACCENT)}}`;

export const BUTTON_STYLE =
  COMMON_STYLE +
  ':host{display:inline-flex;flex-wrap:wrap;align-items:center;gap:.4em .7em;overflow-wrap:anywhere}' +
  '[part~=done]{background:none;color:inherit}' +
  '[part=count]{font-size:.9em}' +
  'b{font-weight:600}';

export const COMMENTS_STYLE =
  COMMON_STYLE +
  ':host{display:block;overflow-wrap:anywhere}' +
  'h2,p,ol{margin:0;padding:0}' +
  'h2{font-size:1.35em}' +
  'ol{list-style:none}' +
  'li,section>button{margin-top:1.1em}' +
  'a{color:inherit}' +
  'b,[part=name]{font-weight:600}' +
  '.bar,[part=counts],[part=meta]{display:flex;flex-wrap:wrap;align-items:center;gap:0 1em}' +
  '.bar{justify-content:space-between;row-gap:.6em}' +
  `h2+.bar{padding:.4em 0 1em;border-bottom:1px solid ${LINE}}` +
  '[aria-disabled]{opacity:.6}' +
  'header{display:flex;align-items:center;gap:.6em;line-height:1.35}' +
  `[part=avatar]{flex:none;width:2.25em;height:2.25em;border-radius:50%;object-fit:cover;background:${LINE}}` +
  // A bidi control character can escape from an inline `<bdi>`, but not from a block. The clipping
  // keeps stacked accents off the neighbours.
  '[part=name],[part=text]{display:block;width:fit-content;overflow-y:clip}' +
  '[part=counts]{font-size:.9em}' +
  '[part=meta]{font-size:.8em}' +
  '[part=date]:not(:hover){text-decoration:none}' +
  '[part=text]{padding:.35em 0 .25em;white-space:pre-wrap}' +
  '[part=link]{color:var(--atproto-accent,inherit);unicode-bidi:isolate}' +
  // The indent shrinks with the width, so that the deepest reply still has room on a phone.
  `[part=replies]{padding-inline-start:min(1.25em,3%);border-inline-start:2px solid ${LINE}}`;

/** `!important` keeps the page's own `display`, margins and borders from taking any space. */
export const EMPTY_STYLE = ':host{display:none!important}';
