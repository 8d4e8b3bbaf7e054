/** The studio: its three screens, and the server's tasks that lead from one to the next. */

import { button, h, icon, Switch } from "../common/dom";
import { routeInput } from "../common/view";
import { Downloads, save } from "./downloads";
import { History } from "./history";
import { Notices } from "./notices";
import { PrintScreen } from "./print-screen";
import { ProgressCard } from "./progress";
import { ResultScreen } from "./result-screen";
import { type Begin, type Options, type Route, type Settings, type Status, server } from "./server";
import { ShapeEditor } from "./shape-editor";

const [SHAPE, RESULT, PRINT] = [0, 1, 2];
const FIRST_POLL = 40; // milliseconds; most edits take no longer
const LATER_POLLS = 250;

/** What the page asked for, which decides where it goes when the task has ended. */
type Cause = Route | "open" | "download" | "reload";

export class Studio {
  readonly element: HTMLElement;
  private readonly begin: Begin = (route, body) => this.run(route, () => server.begin(route, body));
  private readonly hadDraft = ShapeEditor.saved() !== null;
  private readonly editor: ShapeEditor;
  private readonly result = new ResultScreen(this.begin);
  private readonly printing: PrintScreen;
  private readonly screens: HTMLElement;
  private readonly tabs = new Switch("Screen", ["Shape", "Result", "Print"], (index) =>
    this.turnTo(index),
  );
  private readonly notices = new Notices();
  private readonly history = new History(this.begin);
  private readonly progress = new ProgressCard(() => server.stop().catch(() => {}));
  private readonly downloads = new Downloads(
    (kind, options) => this.download(kind, options),
    () => this.turnTo(PRINT),
  );
  private screen = SHAPE;

  constructor(private readonly settings: Settings) {
    this.editor = new ShapeEditor(settings, this.begin);
    this.printing = new PrintScreen(settings, this.begin, () => this.download("print", {}));
    const chooser = h("input", { type: "file", hidden: true, accept: settings.suffixes.join() });
    chooser.addEventListener("change", () => {
      this.open(chooser.files?.[0]);
      chooser.value = "";
    });
    const title = h("div", { class: "title" }, h("h1", {}, "Keypiece studio"));
    const opener = button("Open a file", () => chooser.click(), "upload");
    const menus = h("div", { class: "line" }, this.history.element, this.downloads.element);
    const all = [this.editor, this.result, this.printing];
    this.screens = h("div", { class: "screens" }, ...all.map(({ element }) => element));
    this.element = h(
      "div",
      { class: "studio" },
      h("header", {}, icon("logo"), title, opener, this.tabs.element, menus, chooser),
      this.notices.element,
      this.screens,
      this.progress.element,
    );
    this.tabs.offer(RESULT, false);
    this.acceptDrops();
    routeInput(() => (this.busy ? null : all[this.screen]));
  }

  /** Picks up whatever the server is doing, or has done. */
  start(): void {
    this.run("reload", () => this.refresh("reload"));
  }

  private get busy(): boolean {
    return this.element.ariaBusy === "true";
  }

  private open(file: File | undefined): void {
    if (!file) return;
    const limit = this.settings.uploadBytes;
    const tooLarge = `${file.name} is over ${limit >> 20} MiB; use the command line for it`;
    if (file.size > limit) this.notices.report(tooLarge);
    else this.run("open", () => server.open(file));
  }

  private download(kind: string, options: Options): void {
    this.run("download", async () => {
      const file = await server.download(kind, options);
      if (file) save(file);
    });
  }

  /** Makes a request, follows the task to its end, and shows what came of it. */
  private async run(cause: Cause, request: () => Promise<unknown>): Promise<void> {
    if (this.busy) {
      this.notices.report("The studio is still at work; wait for that to end, or stop it");
      return;
    }
    const focused = document.activeElement;
    this.element.ariaBusy = "true";
    this.notices.clear();
    try {
      const status = await this.follow(request());
      const failed = status.error !== null || status.stopped;
      await this.refresh(failed ? null : cause);
      this.notices.report(status.error, status.warnings);
      if (status.conflict && cause === "edit") this.result.point(status.conflict);
      if (status.error) scrollTo(0, 0);
    } catch (error) {
      this.notices.report((error as Error).message);
      scrollTo(0, 0);
    }
    this.element.ariaBusy = "false";
    this.screens.inert = false;
    this.progress.update(null);
    if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  }

  /** A download's request lasts as long as its task, so the status is polled meanwhile. */
  private async follow(request: Promise<unknown>): Promise<Status> {
    let answered = false;
    const answer = request.finally(() => {
      answered = true;
    });
    for (let wait = FIRST_POLL; ; wait = Math.min(2 * wait, LATER_POLLS)) {
      const pause = new Promise((wake) => setTimeout(wake, wait));
      await (answered ? Promise.all([answer, pause]) : Promise.race([answer, pause]));
      const [over, status] = [answered, await server.status()];
      if (over && !status.task) return status;
      if (!status.task || wait === FIRST_POLL) continue;
      this.screens.inert = true;
      this.progress.update(status);
    }
  }

  /** Shows the server's work. Without a cause it stays on the screen that it is on. */
  private async refresh(cause: Cause | null): Promise<void> {
    const { source, options, result, latest, results, print } = await server.work();
    const isPuzzle = result?.page.kind === "puzzle";
    const brings = ["open", "reopen", "select", "solution"].includes(cause ?? "");
    const isNew = brings && (latest === "source" || isPuzzle);
    if (source && (isNew || (cause === "reload" && !this.hadDraft))) this.editor.load(source);
    if (options && (cause === "select" || (cause === "reload" && !this.screens.inert)))
      this.editor.setOptions(options);
    this.history.update(results);
    this.tabs.offer(RESULT, result !== null);
    if (cause === "print") this.turnTo(PRINT);
    else if (cause && !["download", "edit", "assemble"].includes(cause))
      this.turnTo(latest === "result" ? RESULT : SHAPE);
    if (result && cause && cause !== "download" && cause !== "print")
      this.result.update(result, cause === "reload");
    if (result) this.downloads.offer(result.page.name, result.downloads);
    if (cause !== "download") this.printing.update(print, isPuzzle ? result.page.name : null);
    if (cause === "print") this.printing.reveal();
  }

  /** On a phone the screen is then in view, wherever the page was scrolled to. */
  private turnTo(screen: number): void {
    this.screen = screen;
    this.tabs.press(screen);
    [this.editor, this.result, this.printing].forEach(({ element }, index) => {
      element.hidden = index !== screen;
    });
    if (screen === PRINT) this.printing.draw();
    scrollTo(0, 0);
  }

  private acceptDrops(): void {
    const { classList } = this.element;
    addEventListener("dragover", (event) => {
      event.preventDefault();
      classList.add("dropping");
    });
    addEventListener(
      "dragleave",
      ({ relatedTarget }) => relatedTarget || classList.remove("dropping"),
    );
    addEventListener("drop", (event) => {
      event.preventDefault();
      classList.remove("dropping");
      this.open(event.dataTransfer?.files[0]);
    });
  }
}
