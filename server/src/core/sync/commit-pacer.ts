import type { Intervals } from './intervals';

/** Edits that come closer together than this share a commit in any case. */
const SHORTEST_GAP_MS = 100;
/** This many small commits may come in quick succession, which is more than editors make by hand. */
const BURST = 400;

/**
 * Spaces out the commits of editors' changes. A relay takes 2,600 commits an hour and 21,000 a day
 * from one PDS, however many writes each has, and beyond that it delays every account on that PDS.
 * A self-hosted PDS has no limit of its own that would keep a script from using those up.
 *
 * Two rules do that here. While changes pile up between commits, the gap doubles, so that a fast
 * script soon fills its commits. And a token bucket, refilled once every `commitMs`, catches a
 * script that is too slow for anything to pile up. An editor's single change meets neither.
 */
export class CommitPacer {
  private gapMs = SHORTEST_GAP_MS;
  private tokens = BURST;
  private lastCommitAt = -Infinity;

  constructor(
    private readonly intervals: Pick<Intervals, 'commitMs'>,
    private readonly now = () => performance.now(),
  ) {}

  /** The next small commit has to wait this long. */
  get waitMs(): number {
    return Math.max(this.refillMs, this.lastCommitAt + this.gapMs - this.now());
  }

  /** A removal does not wait for the gap, but only for the token bucket. */
  get refillMs(): number {
    const refillMs = (1 - this.tokens) * this.intervals.commitMs;
    return Math.max(0, this.lastCommitAt + refillMs - this.now());
  }

  /** Notes a commit that was not full, and how many changes it had. */
  note(changes: number): void {
    const { commitMs } = this.intervals;
    const elapsedMs = this.now() - this.lastCommitAt;
    const isPilingUp = changes > 1 && elapsedMs < this.gapMs + commitMs / 5;
    this.gapMs = isPilingUp ? Math.min(2 * this.gapMs, commitMs) : SHORTEST_GAP_MS;
    this.tokens = Math.max(0, Math.min(BURST, this.tokens + elapsedMs / commitMs) - 1);
    this.lastCommitAt = this.now();
  }
}
