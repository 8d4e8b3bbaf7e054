/** The screen of the result: the viewer, with the studio's tools in its side panel. */

import { h } from "../common/dom";
import { setAddress, type View } from "../common/view";
import type { Conflict } from "../manual/scene";
import { ManualView } from "../manual/view";
import { mount } from "../mount";
import { manualTools } from "./manual-tools";
import { puzzleTools } from "./puzzle-tools";
import type { Begin, ResultData } from "./server";
import { StepEditor } from "./step-editor";

export class ResultScreen {
  readonly element = h("div", { class: "result", hidden: true });
  private viewer: View | null = null;
  private tools: HTMLElement | null = null;
  private version = -1;
  private readonly steps: StepEditor;

  constructor(private readonly begin: Begin) {
    this.steps = new StepEditor(begin);
  }

  press(key: string): boolean {
    return this.viewer?.press(key) ?? false;
  }

  visit(place: string): void {
    this.viewer?.visit(place);
  }

  /** Only a new version is mounted afresh. `reloaded` keeps the place that the address names. */
  update(result: ResultData, reloaded: boolean): void {
    if (result.version !== this.version || !this.viewer) {
      this.version = result.version;
      if (!reloaded) setAddress(result.place);
      this.viewer?.dispose();
      this.viewer = mount(this.element, result.page);
    }
    const { viewer } = this;
    this.tools?.remove();
    this.tools =
      viewer instanceof ManualView
        ? manualTools(result, viewer, this.steps, this.begin)
        : puzzleTools(result, this.begin);
    viewer.element.querySelector("aside")?.prepend(this.tools);
  }

  point(conflict: Conflict): void {
    this.steps.point(conflict);
  }
}
