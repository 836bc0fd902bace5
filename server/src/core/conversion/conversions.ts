import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { serialize } from 'node:v8';
import filter from 'lodash/filter';
import { runConversion, type Convert } from '../../convert/conversions';
import { ConversionLimitError, ConversionUnfinishedError } from '../../convert/errors';
import type { Intervals } from '../sync/intervals';
import type { Job } from './thread';
import { ThreadPool } from './thread-pool';

/** This much Markdown converts in about a millisecond, and in less than the way to a thread takes. */
const SMALL_CHARACTERS = 12_000;
const CHARACTERS_PER_NODE = 20;
/** A result that came too late for its caller is kept this long, and so is a failure at a limit. */
const KEEP_MS = 60_000;
/**
 * A renderer that gives another text each time would start a new conversion with every call, and
 * never get a result. So an owner that has left this many behind waits for the next.
 */
const MAX_ABANDONED = 4;

interface Started {
  result: Promise<unknown>;
  /** The owner of a call that has stopped waiting for the result. */
  abandonedBy?: string;
}

export class StillConvertingError extends ConversionUnfinishedError {
  override name = 'StillConvertingError';
}

export interface ConversionOptions {
  /** Bulk work leaves one thread to the people who are waiting for an answer. */
  isBulk?: boolean;
  /** After this long the call rejects. The conversion goes on, and the same call gets its result later. */
  waitMs?: number;
  /** This names the record that the conversion is for. */
  owner?: string;
}

/** Runs conversions where they hold nobody up: small ones at once, and all others in a worker thread. */
export class Conversions {
  private readonly pool: ThreadPool;
  private readonly started = new Map<string, Started>();

  constructor(intervals: Intervals) {
    this.pool = new ThreadPool(intervals);
  }

  readonly run = this.with({});

  with(options: ConversionOptions): Convert {
    return (async (name, ...args) =>
      isSmall(args)
        ? runConversion(name, args)
        : await this.runInThread({ name, args }, options)) as Convert;
  }

  stop(): Promise<void> {
    return this.pool.stop();
  }

  private async runInThread(job: Job, { isBulk = false, waitMs, owner = '' }: ConversionOptions) {
    const key = createHash('sha256').update(serialize(job)).digest('base64');
    // Calls with the same arguments share one run, as when the panel asks about an entry that is being sent.
    const started = this.started.get(key) ?? this.start(key, job, isBulk);
    if (waitMs === undefined) return started.result;
    const abandoned = filter([...this.started.values()], { abandonedBy: owner });
    if (abandoned.length >= MAX_ABANDONED) return started.result;

    const timer = new AbortController();
    const giveUp = async () => {
      await sleep(waitMs, undefined, { signal: timer.signal });
      started.abandonedBy = owner;
      throw new StillConvertingError();
    };
    return Promise.race([started.result, giveUp()]).finally(() => timer.abort());
  }

  private start(key: string, job: Job, isBulk: boolean): Started {
    const started: Started = { result: this.pool.run(job, { isBulk }) };
    const forget = (error?: unknown) => {
      const isKept = started.abandonedBy !== undefined || error instanceof ConversionLimitError;
      if (isKept) setTimeout(() => this.started.delete(key), KEEP_MS).unref();
      else this.started.delete(key);
    };
    started.result.then(() => forget(), forget);
    this.started.set(key, started);
    return started;
  }
}

/** A few bytes of HTML can expand without end, and so can a file, so neither counts as small. */
function isSmall(args: unknown[]): boolean {
  const values = [...args];
  let size = 0;
  for (const value of values) {
    size += typeof value === 'string' ? value.length : CHARACTERS_PER_NODE;
    if (size > SMALL_CHARACTERS || ArrayBuffer.isView(value)) return false;
    if (typeof value === 'string' && /<[a-z]/i.test(value)) return false;
    if (typeof value !== 'object' || !value) continue;
    for (const item of value instanceof Map ? value.values() : Object.values(value))
      values.push(item);
  }
  return true;
}
