import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { compact } from "../lib/format.ts";
import { Card } from "./card.tsx";

const HEIGHT_PX = 190;
const LEAST_SPAN_S = 60;
const DARK = matchMedia("(prefers-color-scheme: dark)");
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

export interface Line {
  label: string;
  /** Names both a CSS class and a custom property. */
  colour: string;
  /** Null leaves a gap. */
  values: (number | null)[];
}

interface Props {
  title: string;
  moments: number[];
  lines: Line[];
  format: (value: number | null) => string;
}

/** Its legend gives the values under the pointer, or else the latest. */
export function Chart({ title, moments, lines, format }: Props): VNode {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [pointed, setPointed] = useState<number | null>(null);

  const colours = lines.map((line) => line.colour).join();
  useEffect(() => {
    const element = host.current;
    if (element === null) return;
    const chart = new uPlot(options(element, colours.split(","), setPointed), undefined, element);
    plot.current = chart;
    const resizes = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT_PX }));
    resizes.observe(element);
    const repaint = (): void => chart.redraw();
    DARK.addEventListener("change", repaint);
    return () => {
      DARK.removeEventListener("change", repaint);
      resizes.disconnect();
      chart.destroy();
    };
  }, [colours]);

  useEffect(() => {
    // Lines at zero would lie on one another, and the last would paint the axis red. The first stands for them all.
    const drawn = lines.map(({ values }, at) => (at === 0 || values.some(Boolean) ? values : values.map(() => null)));
    plot.current?.setData([moments.map((at) => at / 1000), ...drawn]);
  }, [moments, lines]);

  const legend = (
    <ul class="legend">
      {lines.map(({ label, colour, values }) => (
        <li key={label}>
          <span class={`dot ${colour}`} />
          {label} <b>{format(values.at(pointed ?? -1) ?? null)}</b>
        </li>
      ))}
    </ul>
  );
  return (
    <Card title={title} aside={legend}>
      <div ref={host} class="chart" role="img" aria-label={`Chart: ${title}`} />
    </Card>
  );
}

function options(host: HTMLElement, colours: string[], onPoint: (index: number | null) => void): uPlot.Options {
  // Read at each paint, so that a canvas follows the colour scheme.
  const paint = (name: string, alpha = ""): (() => string) => {
    return () => getComputedStyle(host).getPropertyValue(`--${name}`) + alpha;
  };
  const axis = { stroke: paint("muted"), font: `11px ${getComputedStyle(host).fontFamily}`, ticks: { show: false } };
  return {
    width: host.clientWidth,
    height: HEIGHT_PX,
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    hooks: { setCursor: [(chart) => onPoint(chart.cursor.idx ?? null)] },
    scales: {
      x: { range: (chart) => timeRange(chart.data[0]) },
      y: { range: (_chart, _least, most) => [0, Math.max(4, (most ?? 0) * 1.15)] },
    },
    axes: [
      {
        ...axis,
        size: 26,
        space: 90,
        grid: { show: false },
        values: (_, ticks) => ticks.map((s) => CLOCK.format(s * 1000)),
      },
      {
        ...axis,
        size: 42,
        space: 36,
        grid: { stroke: paint("line"), width: 1 },
        values: (_, ticks) => ticks.map(compact),
      },
    ],
    series: [
      {},
      ...colours.map((name) => ({
        stroke: paint(name),
        fill: paint(name, "14"),
        width: 2,
        // A dot marks the latest value, which is all there is when the page opens.
        points: { show: true, size: 7, fill: paint(name), filter: (chart: uPlot) => [chart.data[0].length - 1] },
      })),
    ],
  };
}

function timeRange(seconds: ArrayLike<number>): uPlot.Range.MinMax {
  const last = seconds[seconds.length - 1] ?? Date.now() / 1000;
  return [Math.min(seconds[0] ?? last, last - LEAST_SPAN_S), last];
}
