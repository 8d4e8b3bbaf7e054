/** Labelled controls, and the options that they hold. An empty one leaves the choice to Keypiece. */

import { type Child, h } from "../common/dom";
import type { Options } from "./server";

type Attributes = Record<string, string | number | boolean>;

export function field(label: string, attributes: Attributes): HTMLElement {
  const input = h("input", { type: "number", ...attributes });
  return h("label", { class: "field" }, h("span", {}, label), input);
}

/** `choices` are values with their words. */
export function menu(label: string, name: string, choices: [string, string][]): HTMLElement {
  const options = choices.map(([value, words]) => h("option", { value }, words));
  const select = h("select", { name, "aria-label": label }, ...options);
  return h("label", { class: "field" }, h("span", {}, label), select);
}

export function tick(label: string, name: string, hint = "", value = ""): HTMLElement {
  const input = h("input", { type: "checkbox", name, value, "aria-label": label });
  const words = h("span", {}, label, hint && h("small", {}, hint));
  return h("label", { class: "tick" }, input, words);
}

export function row(...fields: Child[]): HTMLElement {
  return h("div", { class: "fields" }, ...fields);
}

/** The rarer options. */
export function fold(title: string, ...content: Child[]): HTMLDetailsElement {
  return h("details", { class: "fold" }, h("summary", {}, title), h("div", {}, ...content));
}

export function form(submit: (options: Options) => void, ...content: Child[]): HTMLFormElement {
  const onsubmit = (event: Event) => {
    event.preventDefault();
    submit(optionsOf(element));
  };
  const element: HTMLFormElement = h("form", { onsubmit }, ...content);
  // The browser can point at a wrong value only where it shows.
  const unfold = ({ target }: Event) =>
    (target as Element).closest("details")?.toggleAttribute("open", true);
  element.addEventListener("invalid", unfold, true);
  return element;
}

function controls(parent: Element): (HTMLInputElement | HTMLSelectElement)[] {
  return [...parent.querySelectorAll<HTMLInputElement>("input[name], select[name]")];
}

/** Shows a control, or hides it and takes it out of the options. */
export function offer(element: HTMLElement, offered: boolean): void {
  element.hidden = !offered;
  for (const control of controls(element)) control.disabled = !offered;
}

/** Ticks that have numbers for values make a list. */
export function optionsOf(parent: Element): Options {
  const options: Options = {};
  for (const control of controls(parent)) {
    const { name, type, value, disabled } = control;
    if (disabled) continue;
    if (type !== "checkbox") {
      if (value !== "") options[name] = type === "number" ? Number(value) : value;
    } else if ((control as HTMLInputElement).checked) {
      const list = [...((options[name] as number[]) ?? []), Number(value)];
      options[name] = /^\d+$/.test(value) ? list : value || true;
    }
  }
  return options;
}

export function setOptions(parent: Element, options: Record<string, unknown>): void {
  for (const control of controls(parent)) {
    const given = options[control.name];
    if (control instanceof HTMLSelectElement) {
      control.value = `${given ?? control.options[0].value}`;
    } else if (control.type === "checkbox") {
      control.checked = given === true || [given].flat().map(String).includes(control.value);
    } else {
      const suits = typeof given === (control.type === "number" ? "number" : "string");
      control.value = suits ? `${given}` : control.required ? control.defaultValue : "";
    }
  }
}
