/** The options of a design. It offers those that suit what is to be cut. */

import { h, icon, show } from "../common/dom";
import type { Vec } from "../common/payload";
import { field, fold, form, menu, offer, optionsOf, row, setOptions, tick } from "./fields";
import type { Options, Settings } from "./server";
import { colourOf } from "./voxels";

export type Kind = "shape" | "pieces" | "burr" | "mesh";

export class DesignForm {
  readonly element: HTMLFormElement;
  private readonly keeps = h("div", { class: "keeps", role: "group", "aria-label": "Keep" });
  private readonly keeping: HTMLElement;
  private readonly colours: Vec[];
  private readonly suited: [HTMLElement, Kind[]][] = [];

  constructor({ mostPieces, mostResolution, colours }: Settings, design: (it: Options) => void) {
    const only = (element: HTMLElement, ...kinds: Kind[]) => {
      this.suited.push([element, kinds]);
      return element;
    };
    const pieces = { name: "pieces", min: 2, max: mostPieces, value: 4, required: true };
    const length = { name: "length", min: 6, max: 20, step: 2, placeholder: "usual" };
    const resolution = { name: "resolution", min: 3, max: mostResolution, placeholder: "auto" };
    const main = row(
      only(field("Pieces", pieces), "shape", "mesh"),
      only(field("Stick length", length), "burr"),
      field("Level", { name: "level", min: 1, placeholder: "max" }),
      field("Seconds", { name: "time", min: 1, value: 60, required: true }),
      field("Holes", { name: "holes", min: 0, placeholder: "auto" }),
    );
    const meanings = h(
      "small",
      { class: "meanings" },
      h("span", {}, h("b", {}, "Level"), " is the fewest moves that take a first piece out."),
      h("span", {}, h("b", {}, "Holes"), " are empty voxels inside, as room to move."),
    );
    this.keeping = h(
      "div",
      { class: "ticks" },
      this.keeps,
      tick("Keep the outside", "keep_outside", "Only the inside is cut."),
    );
    const turns: [string, string][] = [
      ["guard", "No shortcut"],
      ["ignore", "Slides only"],
      ["need", "Needs a turn"],
    ];
    const axes: [string, string][] = [
      ["", "As usual"],
      ["x", "x"],
      ["y", "y"],
      ["z", "z"],
    ];
    const more = fold(
      "More options",
      row(
        menu("Turns", "turns", turns),
        field("Most tilt, °", { name: "max_tilt", min: 0, max: 90, placeholder: "any" }),
      ),
      h("small", {}, "A hand can often twist a piece out sooner than it slides out."),
      only(row(field("Resolution", resolution), menu("Up axis", "up", axes)), "mesh"),
      only(tick("Never bend the mesh", "rigid"), "mesh"),
      tick("Only one solution", "unique", "The loose pieces go together in one way."),
      tick("Any holes", "any_holes", "The search chooses them."),
      only(tick("Keep each piece's box", "keep_boxes"), "pieces"),
      only(tick("Single key", "single_key", "One piece moves first."), "pieces", "burr"),
      row(
        field("Balance", { name: "balance", min: 0, step: "any", placeholder: "auto" }),
        field("Seed", { name: "seed", min: 0, placeholder: "random" }),
      ),
    );
    const submit = h("button", { class: "primary" }, icon("play"), "Design");
    const title = h("h2", {}, "Cut");
    this.colours = colours;
    this.element = form(
      ({ rigid, any_holes, ...options }) =>
        design({ ...options, ...(rigid && { deform: false }), ...(any_holes && { holes: "any" }) }),
      h("section", {}, title, main, meanings, only(this.keeping, "pieces"), more),
      h("section", { class: "submit" }, submit),
    );
  }

  /** `labels` are the pieces that could be kept. */
  suit(kind: Kind, labels: number[]): void {
    const kept = optionsOf(this.keeps);
    const ticks = labels.map((label) => {
      const element = tick(String(label), "keep", "", String(label));
      element.style.setProperty("--piece", colourOf(this.colours, label));
      element.firstElementChild?.setAttribute("aria-label", `Keep piece ${label}`);
      return element;
    });
    show(this.keeps, h("span", {}, "Keep"), ...ticks);
    setOptions(this.keeps, kept);
    for (const [element, kinds] of this.suited) offer(element, kinds.includes(kind));
  }

  /** Sets what is kept, and leaves the other options. */
  keep(options: Options): void {
    setOptions(this.keeping, options);
  }

  set(options: Options, length?: number): void {
    const derived = { rigid: options.deform === false, any_holes: options.holes === "any" };
    setOptions(this.element, { ...options, ...derived, length });
  }
}
