/** Paints a shape or its pieces, one layer at a time, by pointer or keyboard. */

import { button, clamp, enable, h, iconButton, range, Switch, show } from "../common/dom";
import type { Vec } from "../common/payload";
import { colourOf, Voxels } from "./voxels";

const LONGEST_SIDE = 32;
const STEPS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export interface Listener {
  /** A change is about to be made. A stroke is one change. */
  begins(): void;
  painted(): void;
  /** Another layer is on show. */
  looked(): void;
}

export class Painter {
  readonly element: HTMLElement;
  voxels = new Voxels([1, 1, 1]);
  layer = 0;
  /** Whether the labels count, or only which cells are filled. */
  pieces = false;
  private label = 1;
  private readonly palette = h("div", { class: "palette", role: "group", "aria-label": "Brush" });
  private readonly modes = new Switch("What to paint", ["A shape", "Its pieces"], (index) =>
    this.change(() => {
      this.pieces = index === 1;
    }),
  );
  private cells: HTMLElement[][] = [];
  private readonly grid = h("div", { class: "grid", role: "group", "aria-label": "Voxels" });
  private readonly title = h("output", { "aria-live": "polite" });
  private readonly lower = iconButton("minus", "Layer below", () => this.goTo(this.layer - 1));
  private readonly higher = iconButton("plus", "Layer above", () => this.goTo(this.layer + 1));
  private readonly sides = ["Width", "Depth", "Height"].map((name) =>
    h("input", { type: "number", min: 1, "aria-label": name, onchange: () => this.resize() }),
  );

  constructor(
    private readonly colours: Vec[],
    private readonly listener: Listener,
  ) {
    const [x, y, z] = this.sides;
    const fill = (name: string, label: (x: number, y: number) => number) =>
      button(name, () =>
        this.change(() =>
          this.voxels.each((x, y, z) => z === this.layer && this.voxels.set(x, y, z, label(x, y))),
        ),
      );
    const tools = h(
      "div",
      { class: "brushes" },
      h("div", { class: "line" }, this.title, this.lower, this.higher),
      fill("Fill layer", () => this.label),
      fill("Clear layer", () => 0),
      fill("Copy from below", (x, y) => this.voxels.at(x, y, this.layer - 1)),
    );
    this.element = h(
      "section",
      { class: "painter" },
      h("div", { class: "line" }, h("h2", {}, "Paint"), x, "×", y, "×", z),
      this.modes.element,
      this.palette,
      h("div", { class: "easel" }, this.grid, tools),
    );
    this.listen();
  }

  /** Whether the voxels are few enough to paint. */
  get fits(): boolean {
    return Math.max(...this.voxels.size.slice(0, 2)) <= LONGEST_SIDE;
  }

  /** A grid of the same size stays on its layer, so that an undone stroke is seen to go. */
  load(voxels: Voxels, pieces: boolean): void {
    const resized = this.cells.length === 0 || `${voxels.size}` !== `${this.voxels.size}`;
    [this.voxels, this.pieces] = [voxels, pieces];
    if (resized) this.layOut();
    this.refresh();
  }

  private layOut(): void {
    const { voxels } = this;
    const [width, depth, height] = voxels.size;
    this.layer = height - 1;
    this.sides.forEach((side, axis) => {
      side.valueAsNumber = voxels.size[axis];
    });
    this.cells = range(this.fits ? width : 0).map((x) => range(depth).map((y) => this.cell(x, y)));
    this.cells[0]?.at(-1)?.setAttribute("tabindex", "0");
    this.grid.style.setProperty("--columns", String(width));
    this.grid.style.setProperty("--side", String(Math.max(width, depth)));
    show(
      this.grid,
      ...range(depth)
        .reverse()
        .flatMap((y) => this.cells.map((column) => column[y])),
    );
  }

  private cell(x: number, y: number): HTMLElement {
    const onkeydown = (event: KeyboardEvent) => {
      const [dx, dy] = STEPS[event.key] ?? [0, 0];
      const lift = { PageUp: 1, PageDown: -1 }[event.key];
      if (!(dx || dy || lift)) return;
      event.preventDefault();
      if (lift) this.goTo(this.layer + lift);
      this.cells[x + dx]?.[y + dy]?.focus();
    };
    const onfocus = () => {
      for (const each of this.cells.flat()) each.tabIndex = each === this.cells[x][y] ? 0 : -1;
    };
    const label = `Column ${x + 1}, row ${y + 1}`;
    const place = { "data-x": x, "data-y": y, "aria-label": label };
    return h("button", { type: "button", tabindex: -1, ...place, onkeydown, onfocus });
  }

  /** A stroke fills or clears, as its first cell calls for. */
  private listen(): void {
    let brush: number | null = null;
    const paint = (target: EventTarget | null, begins: boolean) => {
      if (!(target instanceof HTMLElement) || target.parentElement !== this.grid) return;
      const [x, y] = [Number(target.dataset.x), Number(target.dataset.y)];
      const old = this.voxels.at(x, y, this.layer);
      const has = this.pieces ? old === this.label : old > 0;
      if (begins) brush = has ? 0 : this.label;
      if (brush === null || (brush ? has : old === 0)) return;
      const label = brush;
      this.change(() => this.voxels.set(x, y, this.layer, label), begins);
    };
    this.grid.addEventListener("pointerdown", ({ target }) => paint(target, true));
    this.grid.addEventListener("pointermove", ({ buttons, clientX, clientY }) => {
      if (buttons) paint(document.elementFromPoint(clientX, clientY), false);
    });
    addEventListener("pointerup", () => {
      brush = null;
    });
    // A click without a count comes from the keyboard or a screen reader.
    this.grid.addEventListener(
      "click",
      ({ target, detail }) => detail === 0 && paint(target, true),
    );
  }

  private goTo(layer: number): void {
    this.layer = clamp(layer, 0, this.voxels.size[2] - 1);
    this.refresh();
    this.listener.looked();
  }

  private resize(): void {
    const old = this.voxels;
    const size = this.sides.map((side) => clamp(Math.round(+side.value), 1, LONGEST_SIDE));
    const resized = new Voxels(size as Vec);
    resized.each((x, y, z) => resized.set(x, y, z, old.at(x, y, z)));
    this.change(() => this.load(resized, this.pieces));
  }

  private change(make: () => void, begins = true): void {
    if (begins) this.listener.begins();
    make();
    this.refresh();
    this.listener.painted();
  }

  /** The pieces so far, and one more. */
  private refreshPalette(): void {
    const count = Math.min(Math.max(this.label, ...this.voxels.labels) + 1, this.colours.length);
    while (this.palette.children.length > count) this.palette.lastChild?.remove();
    for (let label = this.palette.children.length + 1; label <= count; label++) {
      const swatch = button(String(label), () => {
        this.label = label;
        this.refresh();
      });
      swatch.setAttribute("aria-label", `Piece ${label}`);
      swatch.style.setProperty("--piece", colourOf(this.colours, label));
      this.palette.append(swatch);
    }
    [...this.palette.children].forEach((swatch, index) => {
      swatch.setAttribute("aria-pressed", String(index + 1 === this.label));
    });
    this.palette.hidden = !this.pieces;
  }

  private refresh(): void {
    const { voxels, layer, pieces } = this;
    this.cells.forEach((column, x) => {
      column.forEach((cell, y) => {
        const label = voxels.at(x, y, layer);
        const coloured = pieces && label > 0;
        cell.setAttribute("aria-pressed", String(label > 0));
        cell.classList.toggle("supported", voxels.at(x, y, layer - 1) > 0);
        cell.style.setProperty("--piece", coloured ? colourOf(this.colours, label) : "");
        cell.textContent = coloured && this.cells.length <= 12 ? String(label) : "";
      });
    });
    this.modes.press(Number(pieces));
    this.refreshPalette();
    this.title.textContent = `Layer ${layer + 1} of ${voxels.size[2]}`;
    enable(this.lower, layer > 0);
    enable(this.higher, layer < voxels.size[2] - 1);
  }
}
