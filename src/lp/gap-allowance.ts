/** The rest of the tolerance is for what the violations add to the gap. */
const ALLOWED_SHARE = 0.4;
/** A solve has stalled when its best residual has not halved in this many epochs. */
const PATIENCE = 10;

/**
 * Decides whether f should forgive a gap that is within the tolerance. Pressure on the gap mostly speeds the way
 * to feasibility too. But the last of a gap can be very slow to close, and while it presses, the iterate circles
 * the feasible set in place of settling on it. So a solve that stalls in one way tries the other.
 */
export class GapAllowance {
  private forgiving = false;
  private milestone = Infinity;
  private epochsSinceMilestone = 0;

  /** The share of the tolerance to forgive in the next epoch. */
  share(bestResidual: number): number {
    const stalled = ++this.epochsSinceMilestone > PATIENCE;
    if (stalled) this.forgiving = !this.forgiving;
    if (stalled || bestResidual <= this.milestone / 2) {
      this.milestone = bestResidual;
      this.epochsSinceMilestone = 0;
    }
    return this.forgiving ? ALLOWED_SHARE : 0;
  }
}
