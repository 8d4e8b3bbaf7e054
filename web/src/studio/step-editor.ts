/** Edits the step on show: moves a part to the step before or after, splits and merges. */

import { button, h, type Icon, iconButton, show } from "../common/dom";
import type { FrameData } from "../common/payload";
import type { Conflict } from "../manual/scene";
import type { ManualView } from "../manual/view";
import { fold } from "./fields";
import type { Begin } from "./server";

export class StepEditor {
  private readonly content = h("div", { class: "stack" });
  /** It stays open from one edit to the next. */
  readonly element = fold("Edit the steps", this.content);
  private view: ManualView | null = null;
  private step = 0;
  private edits = 0;

  constructor(private readonly begin: Begin) {
    this.element.classList.add("editing");
  }

  attach(view: ManualView, edits: number): void {
    [this.view, this.edits] = [view, edits];
    view.opened = (step) => this.open(step);
    this.open(view.step);
  }

  /** Shows why the latest edit was refused. */
  point(conflict: Conflict): void {
    this.view?.point(this.step, conflict);
  }

  private edit(action: string, arrival = 0): void {
    this.begin("edit", { step: this.step, action, arrival });
  }

  private open(step: number): void {
    this.step = step;
    const frames = this.view?.manual.frames ?? [];
    const frame = frames[step - 1];
    const undo = button("Undo the edit", () => this.edit("undo"), "undo");
    undo.disabled = this.edits === 0;
    if (!frame) {
      show(this.content, h("p", {}, "Choose a step below."), this.edits > 0 && undo);
      return;
    }
    const alike = (other: FrameData) => other.builds === frame.builds;
    const ends = { first: frame.opens, last: !frames.slice(step).some(alike) };
    const merge = button("Merge with the next", () => this.edit("merge"));
    merge.disabled = ends.last;
    const rows = frame.arrivals.map((_, index) => this.row(frame, index, ends));
    const list = h("ol", { class: "additions", "aria-label": `Parts of step ${step}` }, ...rows);
    show(this.content, list, h("div", { class: "line" }, merge, undo));
  }

  private row(frame: FrameData, index: number, ends: { first: boolean; last: boolean }) {
    const arrival = frame.arrivals[index];
    const name = this.view?.text.cluster(arrival) ?? "";
    const single = arrival.end === arrival.start + 1;
    const part = single ? this.view?.manual.parts[arrival.start] : undefined;
    const tool = (picture: Icon, label: string, action: string, disabled: boolean) =>
      Object.assign(
        iconButton(picture, label, () => this.edit(action, index)),
        { disabled },
      );
    const swatch = h("span", { class: "swatch", title: part?.colourName ?? "" });
    if (part) swatch.style.background = `rgb(${part.rgba.slice(0, 3).join()})`;
    const point = () => this.view?.pick(arrival);
    return h(
      "li",
      { onpointerenter: point, onfocusin: point, onpointerleave: () => this.view?.pick(null) },
      swatch,
      h("span", { class: "name", title: name }, name),
      tool("up", "Move to the step before", "earlier", ends.first),
      tool("down", "Move to the step after", "later", ends.last),
      tool("split", "Begin a new step here", "split", index === 0),
    );
  }
}
