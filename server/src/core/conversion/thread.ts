// This is what each worker thread runs. It is built into a file of its own.

import type { Message } from '../../../../shared/messages/message';
import { runConversion, type ConversionName } from '../../convert/conversions';
import { ContentError } from '../../convert/errors';

export interface Job {
  name: ConversionName;
  args: unknown[];
}

/** An error loses its class on the way between threads, so it travels as data. */
export type JobResult =
  { value: unknown } | { refusal: { reason: Message; advice?: Message } } | { failure: string };

export default function runJob({ name, args }: Job): JobResult {
  try {
    return { value: runConversion(name, args) };
  } catch (error) {
    if (error instanceof ContentError)
      return { refusal: { reason: error.reason, advice: error.advice } };
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}
