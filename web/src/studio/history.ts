/** The list of this run's results, to go back to. */

import { h, show } from "../common/dom";
import { Dropdown } from "./dropdown";
import type { Begin, Listed } from "./server";

export class History {
  private readonly list = h("div", { class: "choices" });
  private readonly count = h("span", { class: "badge" });
  private readonly dropdown = new Dropdown("history", ["Results", this.count], this.list);
  readonly element = this.dropdown.element;

  constructor(private readonly begin: Begin) {}

  update(results: Listed[]): void {
    this.element.hidden = results.length === 0;
    this.count.textContent = String(results.length);
    this.count.classList.toggle(
      "unsaved",
      results.some(({ unsaved }) => unsaved),
    );
    show(this.list, ...results.map((result, index) => this.row(result, index + 1)).reverse());
  }

  private row({ name, detail, unsaved, shown }: Listed, number: number): HTMLElement {
    const onclick = () => {
      this.dropdown.close();
      this.begin("select", { number });
    };
    const words = h("span", { class: "name" }, `${number}. ${name} `, h("small", {}, detail));
    const mark = unsaved && h("small", { class: "unsaved" }, "not downloaded");
    return h("button", { type: "button", onclick, "aria-current": String(shown) }, words, mark);
  }
}
