import { errors } from '@strapi/utils';
import { msg, type Message } from '../../../../shared/messages/message';
import { toStrapiError } from '../errors';

const MAX_KEYS = 10_000;

interface RateLimit {
  max: number;
  minutes: number;
  /** Names what is counted, in the error. */
  unit: Message;
}

/** Counts each key's requests in a fixed window. Each instance keeps its own counts in memory. */
export class RateLimiter {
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
