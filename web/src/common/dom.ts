/** Builds elements. Text only ever becomes text nodes, so names from files cannot be markup. */

export type Child = Node | string | null | false;
type Attributes = Record<string, string | number | boolean | ((event: never) => void)>;

function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value as () => void);
    else if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  show(element, ...children);
  return element;
}

/** Replaces an element's content, leaving out the children that are null or false. */
export function show(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

/** An HTML element. An attribute such as `onclick` takes a listener. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const ICONS = {
  play: "M8 5l11 7-11 7z",
  pause: "M8 5v14M16 5v14",
  previous: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  undo: "M9 5L4 10l5 5M4 10h11a5 5 0 010 10h-4",
  redo: "M15 5l5 5-5 5M20 10H9a5 5 0 000 10h4",
  up: "M12 19V5M6 11l6-6 6 6",
  down: "M12 5v14M6 13l6 6 6-6",
  split: "M3 12h3M10.5 12h3M18 12h3M7 8V4h10v4M7 16v4h10v-4",
  restart: "M4 4v5h5M4.6 9A8 8 0 114 13",
  hint: "M9 17v-1.5a6 6 0 116 0V17zM10 21h4",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  tip: "M4 11h9v9H4zM10 4a10 10 0 0110 10M17 11.5l3 3 2.5-3",
  solid: "M2 12q10-13 20 0-10 13-20 0zM12 9.5a2.5 2.5 0 100 5 2.5 2.5 0 000-5",
  ghost: "M5 21V10a7 7 0 0114 0v11l-3.5-3-3.5 3-3.5-3zM9.5 10v1M14.5 10v1",
  hidden: "M2 12q10-13 20 0-10 13-20 0zM4 20L20 4",
  arrow: "M4 12h16M14 6l6 6-6 6",
  turn: "M20 4v5h-5M19.4 9A8 8 0 1020 13M12 12h.1",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  keys: "M3 6h18v12H3zM7 10h.1M12 10h.1M17 10h.1M8 14h8",
  logo: "M12 2l9 5v10l-9 5-9-5V7zM3 7l9 5 9-5M12 12v10M7.5 4.5l9 5v5L21 12",
};
export type Icon = keyof typeof ICONS;

export function icon(name: Icon): SVGSVGElement {
  const attributes = { class: `icon ${name}`, viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

export function button(text: string, onclick: () => void, picture?: Icon): HTMLButtonElement {
  return h("button", { type: "button", onclick }, picture ? icon(picture) : null, text);
}

export function iconButton(picture: Icon, label: string, onclick: () => void): HTMLButtonElement {
  const element = h("button", { type: "button", class: "square", onclick });
  relabel(element, picture, label);
  return element;
}

export function relabel(element: HTMLElement, picture: Icon, label: string): void {
  if (element.title === label) return;
  show(element, icon(picture));
  element.title = label;
  element.setAttribute("aria-label", label);
}

/** Greys a button out but leaves it focusable, so that a keyboard user keeps their place. */
export function enable(element: HTMLElement, enabled: boolean): void {
  element.setAttribute("aria-disabled", String(!enabled));
}

/** Buttons of which one is pressed. */
export class Switch {
  readonly element: HTMLElement;
  private readonly buttons: HTMLButtonElement[];

  constructor(label: string, names: string[], chosen: (index: number) => void) {
    this.buttons = names.map((name, index) => button(name, () => chosen(index)));
    const attributes = { class: "switch", role: "group", "aria-label": label };
    this.element = h("div", attributes, ...this.buttons);
    this.press(0);
  }

  offer(index: number, offered: boolean): void {
    this.buttons[index].disabled = !offered;
  }

  press(index: number): void {
    this.buttons.forEach((each, at) => {
      each.setAttribute("aria-pressed", String(at === index));
    });
  }
}

/** Marks one row of a list as the current one, and scrolls the list alone to show it. */
export function markCurrent(list: HTMLElement, row: HTMLElement | undefined): void {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (!row) return;
  row.setAttribute("aria-current", "step");
  const [outer, inner] = [list.getBoundingClientRect(), row.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    list.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}
