/** The screen for printing: its options, a picture of the bed, and the report on each piece. */

import { button, counted, h, icon, show } from "../common/dom";
import { press } from "../common/view";
import { Beds } from "./bed";
import { field, fold, form, menu, optionsOf, row, tick } from "./fields";
import type { Begin, Options, PrintData, Settings } from "./server";

const FIT_TEST = [
  "Print it with the settings that you will use for the puzzle.",
  "Slide the key's plain end into the slots. The tightest that it enters freely gives “Clearance”.",
  "Press its peg into the sockets, loosest first. The first that grips gives “Joint clearance”.",
];

function table({ pieces }: PrintData): HTMLElement {
  const line = (tag: "th" | "td", cells: (string | number)[]) =>
    h("tr", {}, ...cells.map((cell) => h(tag, {}, String(cell))));
  const rows = pieces.map(({ label, parts, overhang, neck, volume }) =>
    line("td", [
      label,
      parts,
      `${Math.round(overhang).toLocaleString("en")} mm²`,
      `${neck.toFixed(1)} mm`,
      `${(volume / 1000).toFixed(1)} cm³`,
    ]),
  );
  const head = line("th", ["Piece", "Parts", "Overhang", "Neck", "Volume"]);
  return h("table", { class: "report" }, head, ...rows);
}

function advice({ pieces, options, files }: PrintData): string {
  const sheet = files.includes("joints.pdf") ? " joints.pdf shows how the parts go together." : "";
  if (!pieces.some(({ overhang }) => Math.round(overhang))) return `Nothing needs support.${sheet}`;
  if (options.joints) return `The overhang that is left needs support.${sheet}`;
  return "Overhang needs support. Tick “Joints” to cut the pieces into parts instead.";
}

export class PrintScreen {
  readonly element: HTMLElement;
  private beds: Beds | null = null;
  private data: PrintData | null = null;
  private readonly main = h("main");
  private readonly caption = h("p", { class: "caption" });
  private readonly report = h("section", { class: "outcome" });
  private readonly prepare = h("button", { class: "primary" }, icon("play"), "Lay out the pieces");
  private readonly form: HTMLFormElement;

  constructor(
    private readonly settings: Settings,
    begin: Begin,
    private readonly download: () => void,
  ) {
    const length = (label: string, name: string, value: number) =>
      field(`${label}, mm`, { name, min: 0, step: "any", value, required: true });
    const send = ({ width, depth, ...options }: Options) =>
      begin("print", { ...options, bed: [width, depth] });
    const fitTest = button("Fit test", () => {
      if (this.form.reportValidity()) send({ ...optionsOf(this.form), fit_test: true });
    });
    const formats = ["3mf", "stl", "obj"].map((it): [string, string] => [it, it.toUpperCase()]);
    const options = h(
      "section",
      {},
      h("h2", {}, "Print"),
      row(
        length("Printed voxel", "voxel_size", settings.voxelSize),
        length("Clearance", "clearance", settings.clearance),
      ),
      tick("Joints", "joints", "Cut pieces into parts that need no support."),
      tick("Labels", "labels", "Engrave each number on a hidden face."),
      fold(
        "More options",
        row(menu("Format", "format", formats), length("Bevel", "bevel", settings.bevel)),
        row(
          length("Bed width", "width", settings.bed[0]),
          length("Bed depth", "depth", settings.bed[1]),
        ),
        row(length("Joint clearance", "joint_clearance", settings.jointClearance)),
      ),
      h("div", { class: "line" }, this.prepare, fitTest),
      h("small", {}, "The fit test is a small print that finds your printer's clearances."),
    );
    this.form = form(send, options);
    // The files were made with other options than those on show.
    this.form.addEventListener("input", () => this.report.classList.add("stale"));
    const aside = h("aside", {}, this.form, this.report);
    this.element = h("div", { class: "view bare printing", hidden: true }, this.main, aside);
  }

  press(key: string): boolean {
    return press(this.beds?.stage.keys ?? {}, key);
  }

  /** `puzzle` names the one that there is to print. */
  update(data: PrintData | null, puzzle: string | null): void {
    this.data = data;
    this.prepare.disabled = puzzle === null;
    const what = data?.fitTest ? "Fit test" : puzzle;
    const idle = puzzle ? `${puzzle} is not laid out yet` : "Design or open a puzzle to print it";
    const count = data ? Math.max(...data.objects.map(({ bed }) => bed)) + 1 : 0;
    this.caption.textContent = data ? `${what} · ${counted(count, "bed")}` : idle;
    this.report.hidden = data === null;
    if (data) this.describe(data);
    if (!this.element.hidden) this.draw();
  }

  /** The 3D view is made only once it is wanted. */
  draw(): void {
    if (!this.beds) {
      this.beds = new Beds();
      this.beds.stage.element.append(this.caption);
      this.main.append(this.beds.stage.element);
    }
    this.beds.show(this.data ?? { bed: this.settings.bed, objects: [], fitTest: false });
  }

  /** For a print that has just been made. */
  reveal(): void {
    this.report.classList.remove("stale");
    this.report.scrollIntoView({ block: "nearest" });
  }

  private describe(data: PrintData): void {
    const saver = button("Download the print files", this.download, "download");
    saver.classList.add("primary");
    const content = data.fitTest
      ? FIT_TEST.map((text) => h("p", {}, text))
      : [
          table(data),
          h("p", {}, advice(data)),
          h("small", {}, "The neck is the thinnest place that holds a piece together."),
        ];
    const stale = h("p", { class: "notice" }, "The options have changed; lay it out again.");
    show(this.report, h("h2", {}, "Report"), stale, ...content, saver);
  }
}
