/// <reference lib="dom" />
/** The data as lines, and below them a lane for Kapacitor's events and one for the task's. */
import uPlot from "uplot";
import type { Chart, Mark } from "../../../src/verify/chart.ts";

export const MARK_COLORS: Record<Mark[1], string> = {
  CRITICAL: "#d1242f",
  WARNING: "#d4870a",
  INFO: "#218bff",
  OK: "#2da44e",
  write: "#8250df",
};
const LINE_COLORS = ["#57606a", "#0a7ea4", "#a06cd5", "#b08800"];
const [HEIGHT, LANE] = [290, 24];

function drawLanes(plot: uPlot, { kapacitor, task }: Chart, ink: string): void {
  const { ctx, bbox } = plot;
  const scale = uPlot.pxRatio;
  ctx.save();
  [kapacitor, task].forEach((marks, lane) => {
    const top = bbox.top + bbox.height + (34 + lane * LANE) * scale;
    Object.assign(ctx, {
      font: `${12 * scale}px sans-serif`,
      textAlign: "right",
      textBaseline: "top",
      fillStyle: ink,
    });
    ctx.fillText(lane ? "Task" : "Kapacitor", bbox.left - 8 * scale, top + 2 * scale);
    for (const [time, what] of marks) {
      ctx.fillStyle = MARK_COLORS[what];
      ctx.fillRect(plot.valToPos(time, "x", true) - scale, top, 3 * scale, 16 * scale);
    }
  });
  ctx.restore();
}

export function drawChart(chart: Chart, holder: HTMLElement): void {
  const ink = getComputedStyle(holder).color;
  const axis = { stroke: ink, grid: { stroke: "#8883" }, ticks: { show: false } };
  const tables = chart.series.map(({ points }): uPlot.AlignedData => [
    points.map(([time]) => time),
    points.map(([, value]) => value),
  ]);
  const marks: uPlot.AlignedData = [
    [...new Set([...chart.kapacitor, ...chart.task].map(([time]) => time))].sort((a, b) => a - b),
  ];
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height: HEIGHT,
    padding: [10, 12, 2 * LANE + 4, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "UTC"),
    series: [
      { label: "Time (UTC)" },
      ...chart.series.map(({ label }, index) => ({
        label,
        stroke: LINE_COLORS[index],
        spanGaps: true,
        points: { show: false },
      })),
    ],
    axes: [
      { ...axis, size: 28, space: 70, values: "{HH}:{mm}" },
      { ...axis, size: 76 },
    ],
    hooks: { draw: [(plot) => drawLanes(plot, chart, ink)] },
  };
  const plot = new uPlot(options, uPlot.join([...tables, marks]), holder);
  new ResizeObserver(
    () => holder.clientWidth && plot.setSize({ width: holder.clientWidth, height: HEIGHT }),
  ).observe(holder);
}
