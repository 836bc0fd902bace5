import mapValues from 'lodash/mapValues';
import { msg } from '../../../../../shared/messages/message';
import { RateLimiter } from '../../../core/http/rate-limiter';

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

export const limiters = mapValues(RATE_LIMITS, (limit) => new RateLimiter(limit));
