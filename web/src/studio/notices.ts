/** The bar of errors and warnings below the header. */

import { button, h, show } from "../common/dom";

/** Keypiece's messages begin in lower case and have no full stop, as at a terminal. */
function sentence(text: string): string {
  const start = /^\S+\.\w+:/.test(text) ? text[0] : text[0].toUpperCase();
  return start + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}

export class Notices {
  readonly element = h("div", { class: "notices", role: "alert" });

  clear(): void {
    show(this.element);
  }

  report(error: string | null, warnings: string[] = []): void {
    const lines = [...(error ? [error] : []), ...warnings].map((it) => h("p", {}, sentence(it)));
    const dismiss = button("Dismiss", () => this.clear());
    const kind = error ? "notice error" : "notice";
    const notice = h("div", { class: kind }, h("div", {}, ...lines), dismiss);
    show(this.element, lines.length > 0 && notice);
  }
}
