/** Collects what the conversion of one article has left out, for its warnings. */
export class Findings {
  /** The texts that the page hides, and those of its comments. */
  readonly hiddenTexts: string[] = [];
  /** Whether an element with words in it was hidden. Scripts, styles and comments do not count. */
  hasHiddenElement = false;
  /** The names of the shortcodes that only their site can render. */
  readonly shortcodes = new Set<string>();
  /** The filled fields of components that are not shown, such as `shared.map.zoom`. */
  readonly omittedFields = new Set<string>();
  /** Whether an image has an address that exists only on its author's computer. */
  hasLocalImage = false;
  /** This many markers have held back the rest of their field. */
  paywalls = 0;
}

/** Adds what another thread has found. */
export function addFindings(findings: Findings, more: Findings): void {
  for (const text of more.hiddenTexts) findings.hiddenTexts.push(text);
  for (const name of more.shortcodes) findings.shortcodes.add(name);
  findings.hasHiddenElement ||= more.hasHiddenElement;
  findings.hasLocalImage ||= more.hasLocalImage;
}
