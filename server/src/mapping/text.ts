import { richTextToPlain } from '../content/composer';
import { valuesOf, type Field } from './field';
import type { Entry } from './model';

/** A field as plain text, which is empty when the field is. */
export function readText(entry: Entry, field: Field | undefined): string {
  if (!field) return '';
  const isRich = field.type === 'richtext' || field.type === 'blocks';
  return valuesOf(entry, field)
    .map((value) => (isRich ? richTextToPlain(value) : String(value)).trim())
    .filter(Boolean)
    .join('\n\n')
    .toWellFormed();
}
