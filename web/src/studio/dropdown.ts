/** A button in the header that opens a card. */

import { type Child, h } from "../common/dom";

export class Dropdown {
  readonly element: HTMLDetailsElement;

  constructor(kind: string, label: Child[], ...content: Child[]) {
    this.element = h(
      "details",
      { class: `dropdown ${kind}`, hidden: true },
      h("summary", {}, ...label),
      h("div", { class: "card" }, ...content),
    );
    addEventListener("pointerdown", ({ target }) => {
      if (!this.element.contains(target as Node)) this.element.open = false;
    });
    this.element.addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
  }

  close(): void {
    this.element.open = false;
    this.element.querySelector("summary")?.focus();
  }
}
