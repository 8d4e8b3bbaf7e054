/** The page of building instructions. Time 0 is the finished model, and time n is step n. */

import { counted, h, icon, markCurrent, show } from "../common/dom";
import type { FrameData, ManualData, PartRange } from "../common/payload";
import { PlaybackBar, type Timeline } from "../common/playback";
import { Stage } from "../common/stage";
import { heading, keyHelp, press, setAddress, type View } from "../common/view";
import { Batches } from "./instancing";
import { PartsBox } from "./parts-box";
import { type Conflict, ManualScene } from "./scene";
import { StepText, unitName } from "./step-text";
import { Thumbnails } from "./thumbnails";

const SHORTCUTS: [string, string][] = [
  ["Space", "Play or pause"],
  ["← → Home End", "Step"],
];

export class ManualView implements View, Timeline {
  readonly noun = "step";
  readonly pauseMilliseconds = 700;
  readonly length: number;
  readonly element: HTMLElement;
  private readonly stage: Stage;
  private readonly scene: ManualScene;
  readonly text: StepText;
  private readonly box: PartsBox;
  private readonly playback: PlaybackBar;
  private readonly banner = h("div", { class: "banner", role: "status" });
  private readonly caption = h("p", { class: "caption", role: "status" });
  private readonly actions = h("ol", { class: "actions" });
  private readonly list = h("ol", { class: "rows", "aria-label": "Steps" });
  private readonly rows: HTMLElement[];
  /** Is told of each step that is opened. */
  opened: (step: number) => void = () => {};
  step = -1;
  private conflict: Conflict | null = null;

  constructor(readonly manual: ManualData) {
    const { frames, meshes, parts, author, name } = manual;
    const stage = new Stage("The model in 3D", "The steps are still listed.");
    const batches = new Batches(manual);
    const renderer = meshes.length > 0 ? stage.renderer : null;
    this.stage = stage;
    this.length = frames.length;
    this.text = new StepText(manual);
    this.scene = new ManualScene(stage, batches, manual);
    this.playback = new PlaybackBar(this);
    this.box = new PartsBox(
      manual,
      renderer && new Thumbnails(renderer, batches, manual),
      () => this.restore(),
      (step) => this.playback.replay(step),
    );
    this.rows = [null, ...frames].map((frame, step) => this.row(frame, step));
    this.list.append(...this.rows.map((row) => h("li", {}, row)));
    stage.tools.append(keyHelp(SHORTCUTS));
    stage.element.append(this.banner, ...(renderer ? [] : [this.actions]), this.caption);
    stage.element.classList.toggle("flat", !renderer);
    const facts = [counted(parts.length, "part"), counted(frames.length, "step")];
    const steps = h("section", { class: "moves" }, h("h2", {}, "Steps"), this.list);
    this.element = h(
      "div",
      { class: "view manual" },
      heading(name, author ? [...facts, author] : facts),
      h("main", {}, stage.element, this.playback.element),
      h("aside", {}, this.box.element, steps),
    );
  }

  press(key: string): boolean {
    return press({ ...this.stage.keys, ...this.playback.keys }, key);
  }

  visit(place: string): void {
    this.playback.seek(Number(/^step-(\d+)$/.exec(place)?.[1] ?? 0));
  }

  dispose(): void {
    this.playback.pause();
    this.box.dispose();
    this.stage.dispose();
  }

  duration(end: number): number {
    const { arrivals, slides } = this.manual.frames[end - 1];
    const moves = slides.length + 2 * slides.filter(({ legs }) => legs.length > 0).length;
    return Math.min(2400, 500 + 220 * arrivals.length + 300 * moves);
  }

  draw(time: number): void {
    const step = Math.ceil(time);
    if (step !== this.step || this.conflict) {
      this.step = step;
      this.conflict = null;
      const frame = this.manual.frames[step - 1];
      if (frame) this.openStep(frame);
      else this.openWhole();
      markCurrent(this.list, this.rows[step]);
      setAddress(`step-${step}`);
      this.opened(step);
    }
    this.scene.advance(time - step + 1);
  }

  /** Lets one of the step's arrivals stand out, or with null all of them again. */
  pick(arrival: PartRange | null): void {
    if (this.conflict) return;
    this.scene.picked = arrival;
    this.draw(this.playback.time);
  }

  /** Points at a conflict in this step, until the reader goes on. */
  point(step: number, conflict: Conflict): void {
    this.playback.seek(step);
    this.conflict = conflict;
    this.scene.showConflict(conflict);
    show(this.caption, conflict.others.length > 0 && "The part in red is the reason.");
  }

  private restore(): void {
    if (this.conflict) {
      this.scene.showConflict(this.conflict);
      return;
    }
    this.scene.refill();
    this.draw(this.playback.time);
  }

  private openWhole(): void {
    this.scene.showWhole();
    this.box.showAll();
    const start = { type: "button", class: "primary", onclick: () => this.playback.replay(1) };
    show(this.banner);
    show(this.actions);
    show(this.caption, this.length > 0 && h("button", start, icon("play"), "Start building"));
  }

  private openStep(frame: FrameData): void {
    this.scene.showStep(frame);
    this.box.showStep(frame);
    const unit = frame.builds === null ? null : this.manual.units[frame.builds];
    const copies = unit && unit.copies > 1 ? `, build ${unit.copies}×` : "";
    const number = h("b", { "aria-label": `Step ${this.step}` }, String(this.step));
    show(this.banner, number, unit && h("span", { class: "unit" }, unitName(unit) + copies));
    show(this.actions, ...this.text.actions(frame).map((action) => h("li", {}, action)));
    show(this.caption, ...this.text.notes(frame).map((note) => h("span", { class: "note" }, note)));
  }

  /** Each row is a link, so that it can be copied and sent. */
  private row(frame: FrameData | null, step: number): HTMLElement {
    const unit = frame?.builds == null ? null : this.manual.units[frame.builds];
    const onclick = (event: MouseEvent) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      this.playback.replay(step);
    };
    return h(
      "a",
      { href: `#step-${step}`, onclick },
      h("span", { class: "number" }, frame ? String(step) : ""),
      unit && h("span", { class: "unit", title: unitName(unit) }, unit.label),
      h("span", { class: "name" }, frame ? this.text.summary(frame) : "The finished model"),
    );
  }
}
