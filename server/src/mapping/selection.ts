import type { Field } from './field';

/** What to ask Strapi's query engine for. */
export interface Selection {
  select: string[];
  populate: Record<string, Selection>;
  where?: object;
}

export const PUBLISHED = { publishedAt: { $notNull: true } };

/** Loads `fields` and no others, and follows no relation to a draft. */
export function selectionFor(fields: Field[]): Selection {
  const root: Selection = {
    select: ['id', 'documentId', 'locale', 'createdAt', 'updatedAt', 'publishedAt'],
    populate: {},
  };

  for (const field of fields) {
    let selection = root;
    for (const { name, model } of field.steps) {
      if (model) {
        selection = selection.populate[name] ??= {
          select: ['id'],
          populate: {},
          ...(model.draftAndPublish && { where: PUBLISHED }),
        };
      } else if (!selection.select.includes(name)) {
        selection.select.push(name);
      }
    }
  }
  return root;
}
