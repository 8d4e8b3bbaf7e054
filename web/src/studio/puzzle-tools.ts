/** The panel beside a puzzle: a BurrTools file's problem and solution, and all assemblies. */

import { counted, h } from "../common/dom";
import { field, fold, form, menu, row, setOptions, tick } from "./fields";
import type { AssembliesData, Begin, FileData, ResultData } from "./server";

function valueIn({ target }: Event): number {
  return Number((target as HTMLInputElement).value);
}

function fileChoices({ problems = [], saved = 0, choices }: FileData, begin: Begin) {
  if (problems.length < 2 && saved < 2) return null;
  const names = problems.map((name, index): [string, string] => [
    String(index + 1),
    name ? `${index + 1}. ${name}` : String(index + 1),
  ]);
  const problem = menu("Problem", "problem", names);
  problem.addEventListener("change", (event) => begin("reopen", { problem: valueIn(event) }));
  const solution = field(`Saved solution, of ${saved}`, { name: "solution", min: 1, max: saved });
  solution.addEventListener("change", (event) =>
    begin("reopen", { problem: choices.problem, solution: valueIn(event) }),
  );
  const element = row(problems.length > 1 && problem, saved > 1 && solution);
  setOptions(element, choices);
  return element;
}

function found(assemblies: AssembliesData, begin: Begin): HTMLElement {
  const { count, solutions, bySlides, levels, undecided, complete, verdict, shown } = assemblies;
  const total = `${count.toLocaleString("en")} ${count === 1 ? "assembly" : "assemblies"}`;
  const words = [
    `${total} and ${counted(solutions, "solution")}${complete ? "" : " so far"}.`,
    undecided > 0 && `${undecided} could not be decided.`,
    verdict,
    levels.length < solutions && `The first ${levels.length} are listed.`,
  ];
  const choices = levels.map((level, index): [string, string] => [
    String(index + 1),
    `${index + 1}. Level ${level}${index < bySlides ? "" : ", with turns"}`,
  ]);
  const chooser = menu("Solution", "number", [["", "Choose one to show"], ...choices]);
  setOptions(chooser, { number: shown });
  chooser.addEventListener("change", (event) => {
    if (valueIn(event)) begin("solution", { number: valueIn(event) });
  });
  const summary = h("p", { role: "status" }, words.filter(Boolean).join(" "));
  return h("div", { class: "stack" }, summary, levels.length > 0 && chooser);
}

export function puzzleTools({ file, assemblies }: ResultData, begin: Begin): HTMLElement {
  const search = form(
    (options) => begin("assemble", options),
    h(
      "div",
      { class: "line" },
      tick("With turns", "turns"),
      h("button", {}, "Find all assemblies"),
    ),
  );
  const all = fold("Is the solution unique?", search, assemblies && found(assemblies, begin));
  all.open = assemblies !== null;
  return h("section", { class: "toolbox" }, file && fileChoices(file, begin), all);
}
