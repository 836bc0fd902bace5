import { errors } from '@strapi/utils';
import type { z } from 'zod';
import { describeMistake, toMistakes, type Mistake } from '../../../shared/settings/parse';

/** In the shape from which Strapi's forms take each field's error. */
export function invalid(mistakes: Mistake[]): Error {
  return new errors.ValidationError(mistakes.map(describeMistake).join(' '), {
    errors: mistakes.map((mistake) => ({ ...mistake, name: 'ValidationError' })),
  });
}

export function parseForm<Schema extends z.ZodType>(schema: Schema, input: unknown) {
  const { data, error } = schema.safeParse(input);
  if (error) throw invalid(error.issues.flatMap(toMistakes));
  return data;
}
