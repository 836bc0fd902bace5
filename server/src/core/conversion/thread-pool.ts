import { availableParallelism } from 'node:os';
import path from 'node:path';
import clamp from 'lodash/clamp';
import type { Piscina } from 'piscina';
import { msg, type Message } from '../../../../shared/messages/message';
import {
  ContentError,
  ConversionLimitError,
  ConversionUnfinishedError,
} from '../../convert/errors';
import { toCause } from '../../convert/mapping/errors';
import type { Intervals } from '../sync/intervals';
import type { Job, JobResult } from './thread';

/** One core stays free for Strapi. A PDS takes no more than a few threads can convert. */
const BULK_THREADS = clamp(availableParallelism() - 1, 1, 3);
const THREADS = BULK_THREADS + 1;
/** A thread's heap may take a third of a container's memory. */
const HEAP_MB = Math.round(clamp((process.constrainedMemory() || Infinity) / 3e6, 128, 512));
/** The system runs Strapi's own thread first, where it lets one thread have less priority. */
const NICENESS = 10;

interface Waiting {
  isBulk: boolean;
  start: () => void;
}

/**
 * Runs one job at a time in each worker thread, so that a job which passes its limit on time or
 * memory ends with its thread, and takes no other along. Threads start when they are needed, and
 * end when idle. Jobs wait here and not in Piscina, since their time must count from their start.
 */
export class ThreadPool {
  private piscina?: Promise<Piscina<Job, JobResult>>;
  private readonly waiting: Waiting[] = [];
  private readonly running = new Set<Waiting>();
  private isStopped = false;

  constructor(private readonly intervals: Intervals) {}

  async run(job: Job, { isBulk }: { isBulk: boolean }): Promise<unknown> {
    const turn: Waiting = { isBulk, start: () => {} };
    await new Promise<void>((start) => {
      this.waiting.push(Object.assign(turn, { start }));
      this.startWaiting();
    });
    const result = await this.runWithLimits(job).finally(() => {
      this.running.delete(turn);
      this.startWaiting();
    });
    if ('refusal' in result) throw new ContentError(result.refusal.reason, result.refusal.advice);
    if ('failure' in result) throw new Error(result.failure);
    return result.value;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await (await this.piscina)?.destroy();
  }

  private startWaiting(): void {
    while (this.running.size < THREADS) {
      const mayStartBulk = [...this.running].filter(({ isBulk }) => isBulk).length < BULK_THREADS;
      const next = this.waiting.find(({ isBulk }) => !isBulk) ?? (mayStartBulk && this.waiting[0]);
      if (!next) return;
      this.waiting.splice(this.waiting.indexOf(next), 1);
      this.running.add(next);
      next.start();
    }
  }

  private async runWithLimits(job: Job): Promise<JobResult> {
    if (this.isStopped) throw new ConversionUnfinishedError('Strapi is stopping.');
    const { conversionMs } = this.intervals;
    const piscina = await (this.piscina ??= this.createPiscina());
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), conversionMs);
    try {
      return await piscina.run(job, { signal: timeout.signal });
    } catch (error) {
      if (timeout.signal.aborted)
        throw overLimit(msg('content.tooSlow', { seconds: conversionMs / 1000 }));
      if ((error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY')
        throw overLimit(msg('content.outOfMemory'));
      if (this.isStopped) throw new ConversionUnfinishedError('Strapi is stopping.');
      throw new ContentError(msg('content.threadFailed', { cause: toCause(error) }));
    } finally {
      clearTimeout(timer);
    }
  }

  private async createPiscina(): Promise<Piscina<Job, JobResult>> {
    const { Piscina } = await import('piscina');
    const piscina = new Piscina<Job, JobResult>({
      filename: path.join(__dirname, 'conversion-thread.js'),
      minThreads: 0,
      maxThreads: THREADS,
      idleTimeout: this.intervals.idleThreadMs,
      niceIncrement: process.platform === 'linux' ? NICENESS : 0,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
      recordTiming: false,
      // A thread must not load what the app preloads, such as a monitoring agent.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
    });
    // A job hears of its own thread's failure, and an event without a listener would end the process.
    return piscina.on('error', () => {});
  }
}

function overLimit(reason: Message): ConversionLimitError {
  return new ConversionLimitError(reason, msg('content.advice.split'));
}
