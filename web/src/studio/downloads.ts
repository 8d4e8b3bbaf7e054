/** The menu of files that can be made of the result. */

import { h, icon, show } from "../common/dom";
import { Dropdown } from "./dropdown";
import { field, menu, optionsOf, row } from "./fields";
import type { Options } from "./server";

const LABELS: Record<string, [string, string]> = {
  pdf: ["Booklet", "PDF"],
  html: ["Page to share", "HTML"],
  mpd: ["LDraw model with steps", ".mpd"],
  xml: ["BrickLink parts list", ".xml"],
  csv: ["Rebrickable parts list", ".csv"],
  keypiece: ["Keypiece puzzle", ".keypiece"],
  xmpuzzle: ["BurrTools puzzle", ".xmpuzzle"],
  solutions: ["All solutions", ".xmpuzzle"],
  puz: ["Voxel grid", ".puz"],
};

export function save(file: File): void {
  const href = URL.createObjectURL(file);
  h("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class Downloads {
  private readonly choices = h("div", { class: "choices" });
  private readonly title = field("Title", { type: "text", name: "title" });
  private readonly booklet = row(
    this.title,
    menu("Paper", "page", [
      ["a4", "A4"],
      ["letter", "Letter"],
    ]),
  );
  private readonly dropdown = new Dropdown(
    "downloads",
    [icon("download"), "Download"],
    this.booklet,
    this.choices,
  );
  readonly element = this.dropdown.element;

  constructor(
    private readonly chosen: (kind: string, options: Options) => void,
    private readonly toPrinting: () => void,
  ) {}

  offer(name: string, kinds: string[]): void {
    const title = this.title.querySelector("input") as HTMLInputElement;
    if (title.placeholder !== name) Object.assign(title, { placeholder: name, value: "" });
    this.element.hidden = false;
    const files = kinds
      .filter((kind) => kind in LABELS)
      .map((kind) => this.choice(LABELS[kind], () => this.chosen(kind, optionsOf(this.booklet))));
    const printing = kinds.includes("3mf") && this.choice(["Print files…", ""], this.toPrinting);
    show(this.choices, printing, ...files);
  }

  private choice([name, format]: [string, string], act: () => void): HTMLElement {
    const onclick = () => {
      this.dropdown.close();
      act();
    };
    return h("button", { type: "button", onclick }, name, " ", h("small", {}, format));
  }
}
