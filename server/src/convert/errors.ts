import { CodedError } from '../../../shared/messages/format';
import { msg, type Message } from '../../../shared/messages/message';

/**
 * A file, a handle or a lexicon that a record needs cannot be reached now, so a retry may succeed.
 * The message is a clause that follows "because".
 */
export class UnavailableError extends CodedError {
  override name = 'UnavailableError';

  constructor(
    detail: Message,
    readonly retryInMs?: number,
  ) {
    super(detail);
  }
}

/**
 * Something that a record needs is invalid or missing, so a retry would fail too. The message is a
 * clause that follows "because".
 */
export class UnusableError extends CodedError {
  override name = 'UnusableError';
}

/**
 * An article's content is over one of the converters' limits. `reason` is a clause that can follow
 * "because", and `advice` is a sentence for the site's editors. `detail` has both, and follows
 * "was not sent:".
 */
export class ContentError extends CodedError {
  override name = 'ContentError';

  constructor(
    readonly reason: Message,
    readonly advice?: Message,
  ) {
    super(
      advice
        ? msg('content.errorWithAdvice', { reason, advice })
        : msg('content.error', { reason }),
    );
  }
}

/** A conversion has used up its time or its memory, which is too costly to find out twice. */
export class ConversionLimitError extends ContentError {
  override name = 'ConversionLimitError';
}

/**
 * A conversion has no result yet: it is still running, or its thread was stopped.
 * That says nothing about the content, so the caller tries again later.
 */
export class ConversionUnfinishedError extends Error {
  override name = 'ConversionUnfinishedError';
}
