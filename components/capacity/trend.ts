// Fits a trend to a history, bounds it from above, and tries the same fit on the history's own past.
import { CONFIDENCES } from "../spec/capacity";
import { repair, type Point, type Repaired } from "./clean-history";
import type { Sample } from "./history";
import { median, neighbours, sum } from "./statistics";

export interface TrendOptions {
  confidence: number;
  compound: boolean;
}

export interface Trend extends Repaired {
  /** Bytes per second, or with compound growth the logarithm's rise per second. */
  slope: number;
  /** The upper end of the interval for the rise after so many seconds, in the slope's terms. It never falls. */
  upperRise(seconds: number): number;
}

/** How fits on the first 50%, 60%, 70% and 80% of the history would have foretold its end. */
export interface Backtest {
  trials: number;
  /** The trials in which the interval's upper end was enough. */
  covered: number;
  /** The median of the trend's errors, as a share of the real size. */
  medianError: number;
}

const MOST_POINTS = 120;
const MOST_STRETCHES = 8;
const LEAST_SURPRISE = 0.02;
const LEAST_POINTS_TO_BACKTEST = 6;
/** A miss this small is rounding in the file. */
const TOLERANCE = 0.001;

/** Student's t for a two-sided interval: a row for each of CONFIDENCES, a column for 1 to 7 degrees of freedom. */
const STUDENT_T = [
  [3.078, 1.886, 1.638, 1.533, 1.476, 1.44, 1.415],
  [6.314, 2.92, 2.353, 2.132, 2.015, 1.943, 1.895],
  [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365],
  [63.657, 9.925, 5.841, 4.604, 4.032, 3.707, 3.499],
];

/** Cuts `items` into `count` runs of nearly equal length. */
function runs<T>(items: T[], count: number): T[][] {
  const edge = (index: number) => Math.round((index * items.length) / count);
  return Array.from({ length: count }, (_, index) => items.slice(edge(index), edge(index + 1)));
}

/** A long history is stood for by the median sample of each run, since the fit compares every pair of points. */
function pointsOf(samples: Sample[], compound: boolean): Point[] {
  return runs(samples, Math.min(MOST_POINTS, samples.length))
    .flatMap((run) => run.sort((a, b) => a.bytes - b.bytes)[run.length >> 1] ?? [])
    .map(({ time, bytes }) => ({ time, value: compound ? Math.log(Math.max(1, bytes)) : bytes }));
}

/** The Theil-Sen estimate: the median of the slopes between all pairs of points. */
function medianSlope(points: Point[]): number {
  return median(points.flatMap((a, i) => points.slice(i + 1).map((b) => (b.value - a.value) / (b.time - a.time))));
}

function fitPoints(all: Point[], { confidence, compound }: TrendOptions): Trend {
  const repaired = repair(all, LEAST_SURPRISE * (compound ? 1 : median(all.map(({ value }) => value))));
  const slope = medianSlope(repaired.points);
  // Sizes wander, as a fast month is never taken back. So the interval is that of a random walk, from how much
  // growth differed between stretches of the history: a regression's own interval would be far too narrow.
  const steps = neighbours(repaired.points);
  const stretches = runs(steps, Math.min(MOST_STRETCHES, steps.length)).map((run) => ({
    seconds: sum(run.map(([a, b]) => b.time - a.time)),
    rise: sum(run.map(([a, b]) => b.value - a.value)),
  }));
  const freedom = stretches.length - 1;
  if (freedom < 1) return { ...repaired, slope, upperRise: (seconds) => Math.max(0, slope) * seconds };
  const span = sum(stretches.map(({ seconds }) => seconds));
  const variance = sum(stretches.map(({ rise, seconds }) => (rise - slope * seconds) ** 2 / seconds)) / freedom;
  const factor = STUDENT_T[CONFIDENCES.indexOf(confidence)]?.[freedom - 1];
  if (factor === undefined) throw new Error(`No interval is tabulated for a confidence of ${confidence}.`);
  const margin = (seconds: number) => factor * Math.sqrt(variance * (seconds + seconds ** 2 / span));
  return { ...repaired, slope, upperRise: (seconds) => Math.max(0, slope) * seconds + margin(seconds) };
}

export function fitTrend(samples: Sample[], options: TrendOptions): Trend {
  return fitPoints(pointsOf(samples, options.compound), options);
}

/** Each trial sees only the samples before its start. The truth is the repaired history, so a purge flatters no fit. */
export function backtest(samples: Sample[], options: TrendOptions): Backtest | undefined {
  const all = pointsOf(samples, options.compound);
  const truth = fitPoints(all, options).points;
  const end = truth.at(-1);
  if (!end || truth.length < LEAST_POINTS_TO_BACKTEST) return undefined;
  const bytesOf = (value: number) => Math.max(1, options.compound ? Math.exp(value) : value);
  const starts = new Set([0.5, 0.6, 0.7, 0.8].flatMap((share) => truth[Math.ceil(share * truth.length) - 1] ?? []));
  const trials = [...starts].map((start) => {
    const past = all.filter(({ time }) => time <= start.time);
    const trend = fitPoints(past, options);
    const seconds = end.time - start.time;
    const share = (rise: number) => bytesOf(start.value + rise) / bytesOf(end.value);
    return { error: Math.abs(share(trend.slope * seconds) - 1), upper: share(trend.upperRise(seconds)) };
  });
  return {
    trials: trials.length,
    covered: trials.filter(({ upper }) => upper >= 1 - TOLERANCE).length,
    medianError: median(trials.map(({ error }) => error)),
  };
}
