/** Shows the progress of the server's task, and charts a design's level against time. */

import { button, counted, enable, h, svg } from "../common/dom";
import type { Status } from "./server";

const [WIDTH, HEIGHT] = [300, 80];

export class ProgressCard {
  readonly element: HTMLElement;
  private readonly level = h("output", { class: "level", "aria-live": "polite" });
  private readonly line = svg("path", { class: "trace" });
  private readonly shade = svg("path", { class: "shade" });
  private readonly chart: SVGElement;
  private readonly effort = h("small");
  private readonly bar = h("progress", { "aria-label": "Progress" });
  private readonly stopper: HTMLElement;

  constructor(stop: () => void) {
    const frame = { viewBox: `-2 -2 ${WIDTH + 4} ${HEIGHT + 4}`, "aria-hidden": "true" };
    this.chart = svg("svg", frame, this.shade, this.line);
    this.stopper = button("Stop", () => {
      enable(this.stopper, false);
      stop();
    });
    this.stopper.classList.add("primary");
    const content = [this.level, this.chart, this.bar, this.effort, this.stopper];
    this.element = h("div", { class: "progress card", hidden: true }, ...content);
  }

  update(status: Status | null): void {
    const appears = status !== null && this.element.hidden;
    this.element.hidden = status === null;
    if (!status) return;
    const { task, climb, seconds, candidates, fit, doing } = status;
    const searches = task === "designing" && !doing && fit === null;
    const level = searches ? climb.at(-1)?.[1] : undefined;
    const designing = fit === null ? "Locking the pieces" : "Fitting the mesh";
    const waiting = doing || (task === "designing" ? designing : "Starting");
    const text = level ? `Level ${level}` : `${waiting}…`;
    if (this.level.textContent !== text) this.level.textContent = text;
    this.level.classList.toggle("waiting", !level);
    const time = `${Math.round(seconds)} s`;
    this.effort.textContent = searches ? `${counted(candidates, "candidate")} in ${time}` : time;
    this.effort.hidden = task === "designing" && !searches;
    this.bar.hidden = level !== undefined;
    const share = doing ? status.share : fit;
    if (share === null) this.bar.removeAttribute("value");
    else this.bar.value = share;
    this.chart.toggleAttribute("hidden", !level);
    this.drawChart(status);
    const words = level ? "Stop and keep the best" : "Stop";
    if (appears || this.stopper.textContent !== words) enable(this.stopper, true);
    this.stopper.textContent = words;
    if (appears) this.stopper.focus({ preventScroll: true });
  }

  private drawChart({ climb, seconds }: Status): void {
    const top = Math.max(1, ...climb.map(([, each]) => each));
    const stairs = climb.map(
      ([time, each]) => `H${(WIDTH * time) / (seconds || 1)}V${HEIGHT * (1 - each / top)}`,
    );
    const trace = `M0 ${HEIGHT}${stairs.join("")}H${WIDTH}`;
    this.line.setAttribute("d", trace);
    this.shade.setAttribute("d", `${trace}V${HEIGHT}z`);
  }
}
