import { errors } from '@strapi/utils';
import { z } from 'zod';

/** A key, a uid, a documentId or a locale. */
export const identifyingText = z
  .string()
  .trim()
  .regex(/^\P{Cc}{1,255}$/u, 'Expected 1 to 255 printable characters');

export function parseArguments<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const lines = error.issues.map(({ path, message }) => [...path, message].join(': '));
  throw new errors.ValidationError(lines.join('. '));
}
