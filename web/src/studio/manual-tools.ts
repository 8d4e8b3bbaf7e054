/** The panel beside a manual: its parts library, how its steps are ordered, and their editor. */

import { button, counted, h } from "../common/dom";
import type { ManualView } from "../manual/view";
import { field, fold, form, menu, row, setOptions } from "./fields";
import type { Begin, FileData, ResultData } from "./server";
import type { StepEditor } from "./step-editor";

function libraryOffer(begin: Begin): HTMLElement {
  const download = button("Download the library", () => begin("library", {}), "download");
  download.classList.add("primary");
  const folder = field("Library folder", { type: "text", name: "folder", required: true });
  return h(
    "div",
    { class: "notice offer" },
    h("p", {}, "This model needs the LDraw parts library. Until then, wire cubes stand in."),
    download,
    h("small", {}, "From ldraw.org, with LDCad's shadow library. It is kept for next time."),
    form(
      (options) => begin("library", options),
      h("div", { class: "line" }, folder, h("button", {}, "Use it")),
    ),
  );
}

function ordering({ choices, ldraw, hasSteps }: FileData, begin: Begin): HTMLElement {
  const own = hasSteps ? "its steps" : "submodels";
  const orders: [string, string][] = [
    ["plan", "Plan a new one"],
    ["keep", `Keep ${own}`],
    ["check", `Check ${own}`],
  ];
  const element = form(
    (options) => begin("reopen", options),
    row(
      !!ldraw && menu("Order", "steps", orders),
      field("Parts per step", { name: "parts_per_step", min: 1, placeholder: "auto" }),
    ),
    h("button", {}, "Make the steps again"),
  );
  setOptions(element, choices);
  return fold(hasSteps ? "Order of steps: the file has its own" : "Order of steps", element);
}

function problems({ problems }: ResultData, view: ManualView): HTMLElement | null {
  if (!problems) return null;
  if (problems.count === 0) return h("p", { role: "status" }, "Every addition can be made.");
  const rows = problems.listed.map((problem) => {
    const point = button(problem.text, () => view.point(problem.step, problem));
    return h("li", {}, point);
  });
  const summary = `${counted(problems.count, "addition")} cannot be made. Choose one to see why.`;
  const list = h("ol", { class: "rows problems" }, ...rows);
  return h("div", { class: "stack" }, h("p", { role: "status" }, summary), list);
}

export function manualTools(
  result: ResultData,
  view: ManualView,
  editor: StepEditor,
  begin: Begin,
): HTMLElement {
  const { file } = result;
  if (file?.needsLibrary) return h("section", { class: "toolbox" }, libraryOffer(begin));
  editor.attach(view, result.edits);
  const order = file && ordering(file, begin);
  return h("section", { class: "toolbox" }, order, problems(result, view), editor.element);
}
