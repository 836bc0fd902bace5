import type { FormErrors } from '@strapi/strapi/admin';
import set from 'lodash/set';
import type { ApiError } from '../api/errors';

/** A mistake that the panel finds itself, in the shape of those that the server finds. */
export class FieldError extends Error implements ApiError {
  readonly details: ApiError['details'];

  constructor(name: string, message: string) {
    super(message);
    this.details = { errors: [{ path: [name], message }] };
  }
}

/** Undefined unless each mistake has a field to be shown at. */
export function fieldErrorsOf<Values extends object>(error: unknown, values: Values) {
  const mistakes = (error as ApiError).details?.errors ?? [];
  if (mistakes.length === 0 || mistakes.some(({ path }) => !(String(path[0]) in values)))
    return undefined;
  const errors: FormErrors<Values> = {};
  // A list has one field for all its items.
  for (const { path, message } of mistakes)
    set(
      errors,
      path.filter((step) => typeof step === 'string'),
      message,
    );
  return errors;
}
