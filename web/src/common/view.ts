/** Declares a view, and gives each its heading, keyboard shortcuts and place in the address. */

import { type Child, h, icon } from "./dom";

export interface View {
  readonly element: HTMLElement;
  /** Does what the key stands for, and tells whether it stands for anything. */
  press(key: string): boolean;
  /** Shows the place that the address names after its "#". */
  visit(place: string): void;
  dispose(): void;
}

export type Keys = Record<string, () => void>;

export function press(keys: Keys, key: string): boolean {
  keys[key]?.();
  return key in keys;
}

export function heading(name: string, facts: string[], ...controls: Child[]): HTMLElement {
  const list = h("p", { class: "facts" }, ...facts.map((fact) => h("span", {}, fact)));
  const title = h("div", { class: "title" }, h("h1", { title: name }, name), list);
  return h("header", {}, icon("logo"), title, ...controls);
}

/** A button that lists the shortcuts: `rows` and those of the 3D view. */
export function keyHelp(rows: [string, string][]): HTMLElement {
  const all = [...rows, ["W A S D", "Turn the view"], ["+ − 0", "Zoom in, zoom out, reset"]];
  const entries = all.flatMap(([keys, meaning]) => [
    h("dt", {}, ...keys.split(" ").map((key) => h("kbd", {}, key))),
    h("dd", {}, meaning),
  ]);
  const label = "Keyboard shortcuts";
  const opener = h("summary", { title: label, "aria-label": label }, icon("keys"));
  return h("details", { class: "keys" }, opener, h("dl", { class: "card" }, ...entries));
}

/** Puts a place in the address bar, so that the address is a link to what is on screen. */
export function setAddress(place: string): void {
  if (location.protocol === "about:") return; // A notebook's frame has no address of its own.
  try {
    history.replaceState(null, "", `#${place}`);
  } catch {
    // Safari refuses after a hundred changes in quick succession, as when scrubbing.
  }
}

/** Sends keys and changes of address to whichever view is on screen. */
export function routeInput(current: () => (Pick<View, "press"> & Partial<View>) | null): void {
  addEventListener("hashchange", () => current()?.visit?.(location.hash.slice(1)));
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    const target = event.target as Element;
    if (target.matches("input:not([type=range]), select")) return;
    const slides = target.matches("input") && /^(Arrow|Home|End|Page)/.test(event.key);
    const activates =
      target.matches("button:not([aria-pressed=true]), summary") && event.key === " ";
    if (!slides && !activates && current()?.press(event.key)) event.preventDefault();
  });
}
