/** The studio's first screen: pick or paint a shape or its pieces, and say what to cut. */

import { button, counted, enable, h, iconButton } from "../common/dom";
import { press } from "../common/view";
import { DesignForm, type Kind } from "./design-form";
import { Painter } from "./painter";
import { Preview } from "./preview";
import type { Begin, Options, Settings, ShapeData, Source } from "./server";
import { UndoStack } from "./undo";
import { Voxels } from "./voxels";

const DRAFT = "keypiece-draft";

/** All that undoing brings back. */
interface Draft {
  source: Source;
  pieces: boolean;
}

export class ShapeEditor {
  readonly element: HTMLElement;
  private draft: Draft;
  private readonly stack = new UndoStack<Draft>();
  private readonly undoer = iconButton("undo", "Undo", () => this.undo());
  private readonly redoer = iconButton("redo", "Redo", () => this.redo());
  private readonly preview: Preview;
  private readonly painter: Painter;
  private readonly form: DesignForm;
  private readonly caption = h("p", { class: "caption" });
  private readonly picks: HTMLElement[];

  constructor(
    settings: Settings,
    private readonly begin: Begin,
  ) {
    const { shapes, shapeOptions, colours } = settings;
    this.preview = new Preview(colours);
    this.painter = new Painter(colours, {
      begins: () => this.stack.push(this.draft),
      painted: () => this.takePainting(),
      looked: () => this.refresh(),
    });
    this.form = new DesignForm(settings, (options) => this.design(options));
    this.picks = shapes.map((shape) =>
      button(shape.name, () => {
        this.load(shape);
        this.form.keep(shapeOptions[shape.name] ?? {});
      }),
    );
    const picks = h("div", { class: "picks" }, ...this.picks);
    const title = h("div", { class: "line" }, h("h2", {}, "Start from"), this.undoer, this.redoer);
    const hint = h("small", {}, "Or drop in a shape, mesh, puzzle or brick model.");
    const { stage } = this.preview;
    stage.element.append(this.caption);
    this.element = h(
      "div",
      { class: "view bare" },
      h("main", {}, stage.element),
      h("aside", {}, h("section", {}, title, picks, hint), this.painter.element, this.form.element),
    );
    this.draft = ShapeEditor.saved() ?? { source: shapes[1], pieces: false };
    this.restore(this.draft);
    addEventListener("keydown", (event) => this.undoByKey(event));
  }

  /** What this tab last had in the editor, which may be a painting that the server never saw. */
  static saved(): Draft | null {
    return JSON.parse(sessionStorage.getItem(DRAFT) ?? "null");
  }

  press(key: string): boolean {
    return press(this.preview.stage.keys, key);
  }

  /** Puts a source in the editor. What was there can be had back by undoing. */
  load(source: Source): void {
    const draft = { source, pieces: "labels" in source };
    if (JSON.stringify(draft) !== JSON.stringify(this.draft)) {
      this.stack.push(this.draft);
      this.restore(draft);
    }
  }

  setOptions(options: Options): void {
    const length = (this.draft.source as ShapeData).burr?.split("x")[1];
    this.form.set(options, length ? Number(length) : undefined);
  }

  private get kind(): Kind {
    const { source, pieces } = this.draft;
    if ("mesh" in source) return "mesh";
    if (source.burr) return "burr";
    return pieces ? "pieces" : "shape";
  }

  private design({ length, ...options }: Options): void {
    const { source, pieces } = this.draft;
    if ("mesh" in source) {
      this.begin("design", { mesh: source.number, options });
      return;
    }
    const sticks = source.burr?.split("x")[0];
    const shape = { ...source, burr: length ? `${sticks}x${length}` : sticks };
    this.begin("design", { shape, from_pieces: pieces, options });
  }

  private undo(): void {
    this.restore(this.stack.undo(this.draft));
  }

  private redo(): void {
    this.restore(this.stack.redo(this.draft));
  }

  private undoByKey(event: KeyboardEvent): void {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const typing = (event.target as Element).matches("input:not([type=checkbox])");
    if ((key !== "z" && key !== "y") || typing || this.element.closest("[hidden], [inert]")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) this.redo();
    else this.undo();
  }

  private restore(draft: Draft | undefined): void {
    if (!draft) return;
    this.draft = draft;
    const { source, pieces } = draft;
    if ("mesh" in source) this.preview.showMesh(source.mesh);
    else this.painter.load(new Voxels(source.size, source.labels ?? source.cells), pieces);
    this.refresh();
  }

  private takePainting(): void {
    const { voxels, pieces } = this.painter;
    const source = voxels.data(pieces ? "Painted pieces" : "Painted shape");
    const { groups } = this.draft.source as ShapeData;
    this.draft = { source: { ...source, groups }, pieces };
    this.refresh();
  }

  private refresh(): void {
    const { draft, kind, painter } = this;
    const { voxels } = painter;
    const paints = kind !== "mesh" && kind !== "burr" && painter.fits;
    let detail = "smooth surface";
    painter.element.hidden = !paints;
    if (kind !== "mesh") {
      this.preview.showVoxels(voxels, paints ? painter.layer : null, draft.pieces);
      const pieces = draft.pieces ? `${counted(voxels.labels.length, "piece")}, ` : "";
      detail = pieces + counted(voxels.count, "voxel");
    }
    this.caption.textContent = `${draft.source.name} · ${detail}`;
    for (const pick of this.picks)
      pick.setAttribute("aria-pressed", String(pick.textContent === draft.source.name));
    this.form.suit(kind, kind === "pieces" ? voxels.labels : []);
    enable(this.undoer, this.stack.canUndo);
    enable(this.redoer, this.stack.canRedo);
    this.keepDraft();
  }

  /** The server has any mesh, and whatever is too large for the browser's store. */
  private keepDraft(): void {
    sessionStorage.removeItem(DRAFT);
    if (this.kind !== "mesh" && this.painter.voxels.cells.length < 500_000)
      sessionStorage.setItem(DRAFT, JSON.stringify(this.draft));
  }
}
