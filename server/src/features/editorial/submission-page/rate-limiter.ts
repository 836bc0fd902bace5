import { errors } from '@strapi/utils';
import mapValues from 'lodash/mapValues';
import { msg, type Message } from '../../../../../shared/messages/message';
import { toStrapiError } from '../../../core/errors';

const MAX_KEYS = 10_000;

interface RateLimit {
  max: number;
  minutes: number;
  /** Names what is counted, in the error. */
  unit: Message;
}

export const RATE_LIMITS = {
  // This limit is high, because behind a proxy all visitors may seem to have one address.
  address: { max: 300, minutes: 15, unit: msg('submission.unit.signInsFromAddress') },
  signIn: { max: 30, minutes: 15, unit: msg('submission.unit.signIns') },
  read: { max: 300, minutes: 15, unit: msg('submission.unit.requests') },
  preview: { max: 60, minutes: 15, unit: msg('submission.unit.previews') },
  save: { max: 900, minutes: 15, unit: msg('submission.unit.saves') },
  image: { max: 150, minutes: 15, unit: msg('submission.unit.images') },
  email: { max: 5, minutes: 60, unit: msg('submission.unit.emails') },
  write: { max: 30, minutes: 60, unit: msg('submission.unit.changes') },
};

/** Counts each key's requests in a fixed window. Each instance keeps its own counts in memory. */
class RateLimiter {
  private readonly windows = new Map<string, { endsAt: number; count: number }>();

  constructor(private readonly limit: RateLimit) {}

  consume(key: string): void {
    const { max, minutes, unit } = this.limit;
    const now = Date.now();
    // A Map keeps the order of insertion, which is also the order in which the windows end.
    for (const [oldKey, { endsAt }] of this.windows) {
      if (endsAt > now && this.windows.size <= MAX_KEYS) break;
      this.windows.delete(oldKey);
    }

    const window = this.windows.get(key) ?? { endsAt: now + minutes * 60_000, count: 0 };
    this.windows.set(key, window);
    window.count += 1;
    if (window.count <= max) return;
    const wait = Math.ceil((window.endsAt - now) / 60_000);
    const detail = msg('submission.rateLimited', { max, unit, minutes, wait });
    throw toStrapiError(errors.RateLimitError, detail);
  }
}

export const limiters = mapValues(RATE_LIMITS, (limit) => new RateLimiter(limit));
