// A field's history, and the source of the step that is chosen in it.

import { button, byId, make, makeCurrent } from "./dom.js";
import { Lines } from "./lines.js";
import { fieldAt, model, valueOf, wayTo } from "./model.js";
import { coloured, partsOfSource, visible } from "./syntax.js";

/** @import { Field, Step } from "./model.js" */

/** A step shows this much of a value. */
const MAX_STEP_VALUE_LENGTH = 200;
/** Libraries that each read several values of their caller could make a history grow without end. */
const MAX_SHOWN_STEPS = 300;

/** What each action is called, and the word before its value. */
const WORDING = {
  set: ["Set", "to"],
  added: ["Added", "as"],
  changed: ["Changed", "to"],
  removed: ["Removed", ""],
  returned: ["Returned", ""],
};

export class HistoryPanel {
  /** The field that is shown. */
  field = 0;

  #view = byId("history");
  #source = new Lines(byId("source"));
  /** @type {Map<number, string[]>} */
  #linesOfSources = new Map();
  /** @type {HTMLButtonElement[]} In the order in which they are read. */
  #steps = [];
  #onChoose;

  /** @param {(field: Field) => void} onChoose Called for a part of the path. */
  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /** @param {number} id */
  show(id) {
    const field = fieldAt(id);
    this.field = id;
    this.#steps = [];

    const list = this.#list(field.steps);
    this.#view.replaceChildren(this.#path(id), this.#finalValue(field), list);
    this.#view.scrollTop = 0;

    // The last step that gave it a value is where one would go to change it.
    const last = field.steps.findLastIndex((step) => step.action !== "returned");
    list.children[last]?.querySelector("button")?.click();
  }

  /**
   * Moves the focus to the chosen step, or by `distance` from it.
   * @param {number} distance
   */
  focusStep(distance) {
    const current = this.#steps.findIndex((step) => step.hasAttribute("aria-current"));
    this.#steps[current + distance]?.focus();
  }

  /** @param {number} id */
  #path(id) {
    const heading = make("h2", "");
    const way = wayTo(id);
    if (way.length === 1) heading.append(button("", () => this.#onChoose(way[0]), "The whole document"));

    way.slice(1).forEach((field, depth) => {
      const isPosition = way[depth].kind === "list";
      if (depth > 0 && !isPosition) heading.append(".");

      const part = button("", () => this.#onChoose(field), visible(field.label));
      part.tabIndex = -1;
      heading.append(part);
    });
    return heading;
  }

  /** @param {Field} field */
  #finalValue(field) {
    if (field.kind === "map" || field.kind === "list") return "";
    if (field.kind === "masked") return make("p", "final masked", "The value is masked.");
    return make("p", `final ${field.kind}`, visible(valueOf(field)));
  }

  /** @param {Step[]} steps */
  #list(steps) {
    const list = make("ol", "");
    for (const step of steps) {
      if (this.#steps.length >= MAX_SHOWN_STEPS) {
        list.append(make("li", "faint", "…"));
        break;
      }

      const item = make("li", "", this.#step(step));
      for (const position of step.copies ?? step.reads ?? []) {
        const value = model.values[position];
        const verb = make("span", "faint", step.copies ? "which is " : "which reads ");
        const name = make("code", "", `data.values.${visible(value.path)}`);
        item.append(make("div", "link", verb, name, this.#list(value.steps.map((at) => model.steps[at]))));
      }
      list.append(item);
    }
    return list;
  }

  /** @param {Step} step */
  #step(step) {
    const [verb, preposition] = WORDING[step.action];
    const sentence = make("span", "", verb);
    if (step.value !== undefined) {
      const isLong = step.value.length > MAX_STEP_VALUE_LENGTH;
      const value = step.value.slice(0, MAX_STEP_VALUE_LENGTH) + (isLong ? "…" : "");
      sentence.append(` ${preposition} `, make("code", "", visible(value)));
    }
    sentence.append(" by ", make("strong", "", visible(step.agent.replaceAll("`", ""))));

    const place = step.source === undefined ? "" : `${model.sources[step.source].name}:${step.line}`;
    const choose = () => {
      makeCurrent(this.#view, element);
      this.#showSource(step);
    };
    const element = button("step", choose, sentence, make("span", "place", visible(place)));
    element.addEventListener("focus", choose);
    this.#steps.push(element);
    return element;
  }

  /** @param {Step} step */
  #showSource({ source, line = 0 }) {
    if (source === undefined) {
      byId("source-name").replaceChildren();
      this.#source.show(0, () => make("div", ""));
      return;
    }

    const { name, isMasked, text } = model.sources[source];
    const lines = this.#linesOfSources.get(source) ?? text.replace(/\n$/, "").split("\n");
    this.#linesOfSources.set(source, lines);

    const note = make("span", "faint", isMasked ? "values are masked" : "");
    byId("source-name").replaceChildren(make("strong", "", visible(name)), note);
    this.#source.show(lines.length, (index) => {
      const number = make("span", "number", String(index + 1));
      const content = coloured(partsOfSource(lines[index], isMasked), null);
      return make("div", index + 1 === line ? "line chosen" : "line", number, content);
    });
    this.#source.scrollTo(line - Math.ceil(this.#source.pageLength / 2));
  }
}
