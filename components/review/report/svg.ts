import { formatNumber } from "../../core/numbers";
import { axisTop, type Series } from "./series";

const [WIDTH, HEIGHT] = [340, 200];
const PLOT = { left: 48, right: WIDTH - 12, top: 20, bottom: HEIGHT - 38 };
const QUARTERS = [0, 0.25, 0.5, 0.75, 1];

/** A chart of one volume. The page's style sheet colours it, and it holds no text of the user's. */
export function renderChart(series: Series, start: string): string {
  const { volume, neededGiB, sizeGiB, beforeGiB, length, unit } = series;
  const top = axisTop(series);
  const x = (share: number) => (PLOT.left + share * (PLOT.right - PLOT.left)).toFixed(1);
  const y = (gibibytes: number) => (PLOT.bottom - (gibibytes / top) * (PLOT.bottom - PLOT.top)).toFixed(1);
  const level = (kind: string, value: number) => `<path class="${kind}" d="M${x(0)} ${y(value)}H${x(1)}"/>`;
  const label = (left: string | number, down: string | number, anchor: string, text: string) =>
    `<text x="${left}" y="${down}" dy="4" text-anchor="${anchor}">${text}</text>`;
  const curve = neededGiB.map((value, step) => `${x(step / (neededGiB.length - 1))},${y(value)}`).join(" ");
  const summary = `${volume}: needs ${neededGiB[0]} GiB today and ${neededGiB.at(-1)} GiB at the horizon, of ${sizeGiB} GiB`;
  return [
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${summary}">`,
    ...QUARTERS.map((share) => level("grid", share * top)),
    ...QUARTERS.map((share) => label(PLOT.left - 6, y(share * top), "end", formatNumber(share * top, 2))),
    ...QUARTERS.map((share) => label(x(share), PLOT.bottom + 12, "middle", formatNumber(share * length, 1))),
    label(PLOT.left - 6, 5, "end", "GiB"),
    label(x(0.5), HEIGHT - 8, "middle", `${unit} from ${start}`),
    `<polygon class="area" points="${x(0)},${y(0)} ${curve} ${x(1)},${y(0)}"/>`,
    `<polyline class="need" points="${curve}"/>`,
    beforeGiB ? level("before", beforeGiB) : "",
    level("size", sizeGiB),
    "</svg>",
  ].join("");
}
