import type {
  Exception,
  Recurrence,
  RecurringPost,
  TimeChange,
} from '../../../../shared/contracts/schedule';
import { wallClock } from '../../holds/timing-values';

export type Changes = Pick<Recurrence, 'exceptions' | 'timeChanges'>;

/** An exception may name an occurrence by its date alone. */
function overlaps(one: string, other: string): boolean {
  return one.startsWith(other) || other.startsWith(one);
}

/** It takes the place of any that its occurrence has. One that changes nothing only removes that. */
export function withException({ exceptions }: RecurringPost, exception: Exception): Exception[] {
  const { on, ...changes } = exception;
  const others = exceptions.filter((other) => !overlaps(other.on, on));
  return Object.values(changes).some(Boolean) ? [...others, exception] : others;
}

export function withTimeChange({ timeChanges }: RecurringPost, change: TimeChange): TimeChange[] {
  return [...timeChanges.filter(({ from }) => from !== change.from), change];
}

/** What it has already, or else one that changes nothing. */
export function exceptionOf({ exceptions }: RecurringPost, key: string): Exception {
  return exceptions.find(({ on }) => overlaps(on, key)) ?? { on: key };
}

/** Those that are still worth undoing, in order. */
export function comingExceptions({ exceptions, timezone }: RecurringPost): Exception[] {
  const [today] = wallClock(Date.now(), timezone);
  return exceptions
    .filter(({ on, date = on }) => on >= today || date >= today)
    .toSorted((one, other) => one.on.localeCompare(other.on));
}
