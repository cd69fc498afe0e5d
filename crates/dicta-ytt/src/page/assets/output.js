// The rendered documents: their lines, the list of them, and the search through them.

import { button, byId, make, makeCurrent } from "./dom.js";
import { Lines } from "./lines.js";
import { documentAt, fieldAt, model, titles } from "./model.js";
import { coloured, visible } from "./syntax.js";

/**
 * The number of each row. The first `---` and what was removed have none, since a render does not
 * print them.
 */
const lineNumbers = (() => {
  let number = 0;
  return model.rows.map(([field], row) => (row === 0 || model.fields[field][4] ? "" : String(++number)));
})();

export const lineCount = Number(lineNumbers.findLast(Boolean) ?? 0);

export class Output {
  /** The row that is chosen. */
  row = 0;
  /** @type {number[]} The rows that the search finds. */
  matches = [];

  #view = byId("output");
  #lines = new Lines(this.#view);
  /** @type {RegExp | null} */
  #pattern = null;
  #onChoose;
  #entries = titles.map((_, position) => this.#entry(position));

  /** @param {(field: number) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
    for (const entry of this.#entries) byId("documents").append(entry);
    this.#lines.show(model.rows.length, (row) => this.#line(row));
    this.#view.addEventListener("scroll", () => this.#nameDocumentInView());
  }

  get pageLength() {
    return this.#lines.pageLength;
  }

  focus() {
    this.#view.focus();
  }

  /**
   * @param {number} wanted A row, which may lie beyond either end.
   * @param {number} [field] One that starts on the row, if not the innermost.
   */
  choose(wanted, field) {
    if (model.rows.length === 0) return;
    this.row = Math.max(0, Math.min(wanted, model.rows.length - 1));

    this.#lines.reveal(this.row);
    this.#lines.redraw();
    this.#revealMatch();
    this.#view.setAttribute("aria-activedescendant", `row-${this.row}`);
    this.#nameDocumentInView();
    this.#onChoose(field ?? model.rows[this.row][0]);
  }

  /** @param {number} position */
  chooseDocument(position) {
    const field = model.documents[position];
    if (field === undefined) return;

    this.choose(fieldAt(field).row);
    this.#lines.scrollTo(this.row);
  }

  /**
   * Marks `text` in any case, and lists only the documents that have it.
   * @param {string} text
   */
  search(text) {
    const literal = text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    const pattern = text ? new RegExp(literal, "gi") : null;
    this.#pattern = pattern;
    this.matches = [];

    const hasMatch = titles.map(() => !pattern);
    let position = -1;
    model.rows.forEach(([, lead, key, value], row) => {
      if (model.fields[model.documents[position + 1]]?.[3] === row) position++;
      if (pattern && (lead + key + value).search(pattern) >= 0) {
        this.matches.push(row);
        hasMatch[position] = true;
      }
    });

    this.#entries.forEach((entry, position) => (entry.hidden = !hasMatch[position]));
    this.#lines.redraw();
  }

  /** A match may lie far to the right. Without one, a line is read from its start. */
  #revealMatch() {
    this.#view.scrollLeft = 0;
    this.#view.querySelector(".chosen mark")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {number} row */
  #line(row) {
    const [id, lead, key, value] = model.rows[row];
    const field = fieldAt(id);
    const isStart = field.parent === null && field.row === row;

    const marks = make("span", "marks");
    if (field.row === row || key) {
      if (field.steps.some((step) => step.copies ?? step.reads)) marks.append(make("i", "dot value"));
      if (field.steps.some((step) => step.agent.startsWith("overlay"))) marks.append(make("i", "dot overlay"));
    }

    const content = coloured([["comment", lead], [isStart ? "comment" : "key", key], [field.kind, value]], this.#pattern);
    const line = make("div", "line", make("span", "number", lineNumbers[row]), marks, content);
    line.id = `row-${row}`;
    line.role = "option";
    line.ariaSelected = String(row === this.row);
    line.classList.toggle("chosen", row === this.row);
    line.classList.toggle("start", isStart && row > 0);
    line.classList.toggle("removed", field.isRemoved);

    // A drag selects text to copy, which choosing would undo.
    line.addEventListener("click", () => {
      if (getSelection()?.isCollapsed) this.choose(row);
    });
    return line;
  }

  /** @param {number} position */
  #entry(position) {
    const { kind, name } = titles[position];
    const { isRemoved } = fieldAt(model.documents[position]);
    const open = () => {
      this.chooseDocument(position);
      this.focus();
    };

    const nameLine = make("span", isRemoved ? "removed" : "", visible(name));
    const entry = button("", open, make("span", "faint", visible(kind)), nameLine);
    entry.title = name;
    // `[` and `]` go through them, so that Tab need not.
    entry.tabIndex = -1;
    return entry;
  }

  /** That is the chosen row's document, until the row is scrolled away. */
  #nameDocumentInView() {
    const { top, pageLength } = this.#lines;
    const position = documentAt(this.row >= top && this.row <= top + pageLength ? this.row : top);
    const entry = this.#entries[position];
    if (!entry || entry.hasAttribute("aria-current")) return;

    makeCurrent(byId("documents"), entry);
    entry.scrollIntoView({ block: "nearest" });

    const { kind, name, namespace } = titles[position];
    byId("current").replaceChildren(
      make("span", "faint", visible(kind)),
      make("strong", "", visible(name)),
      make("span", "faint", namespace && `in ${visible(namespace)}`),
    );
  }
}
