// A scrolling list that only makes the lines in view, so that its length costs nothing.

import { make } from "./dom.js";

/** In pixels, as `--line` in page.css. */
const LINE_HEIGHT = 20;
/** How many lines beyond each edge are ready for scrolling. */
const SPARE_LINES = 20;
/** How many lines stay in view beyond the one that is revealed. */
const MARGIN_LINES = 3;

export class Lines {
  #view;
  #sheet = make("div", "sheet");
  #count = 0;
  /** @type {(index: number) => HTMLElement} */
  #makeLine = () => make("div", "");
  /** @type {Map<number, HTMLElement>} */
  #shown = new Map();

  /** @param {HTMLElement} view */
  constructor(view) {
    this.#view = view;
    view.append(this.#sheet);
    view.addEventListener("scroll", () => this.#fill());
    new ResizeObserver(() => this.#fill()).observe(view);
  }

  /** How many lines fit the view. */
  get pageLength() {
    return Math.floor(this.#view.clientHeight / LINE_HEIGHT);
  }

  /** The first line in view. */
  get top() {
    return Math.floor(this.#view.scrollTop / LINE_HEIGHT);
  }

  /**
   * @param {number} count
   * @param {(index: number) => HTMLElement} makeLine
   */
  show(count, makeLine) {
    this.#count = count;
    this.#makeLine = makeLine;
    this.#sheet.style.height = `${count * LINE_HEIGHT}px`;
    this.#sheet.style.paddingTop = "0";
    this.redraw();
  }

  redraw() {
    this.#shown.clear();
    this.#sheet.replaceChildren();
    this.#fill();
  }

  /**
   * Scrolls a line into view: just far enough if it is near, and else to the upper middle.
   * @param {number} index
   */
  reveal(index) {
    const lowest = index + 1 + MARGIN_LINES - this.pageLength;
    const highest = index - MARGIN_LINES;
    const top = Math.min(Math.max(this.top, lowest), highest);

    if (Math.abs(top - this.top) > MARGIN_LINES + 1) {
      this.scrollTo(index - Math.floor(this.pageLength / 3));
    } else if (top !== this.top) {
      this.scrollTo(top);
    }
  }

  /** @param {number} top */
  scrollTo(top) {
    this.#view.scrollTop = top * LINE_HEIGHT;
    this.#fill();
  }

  /** Lines that stay in view are left alone, so that text stays selected in them. */
  #fill() {
    const first = Math.max(0, Math.min(this.top, this.#count) - SPARE_LINES);
    const end = Math.min(this.#count, this.top + this.pageLength + SPARE_LINES);

    for (const [index, line] of this.#shown) {
      if (index < first || index >= end) {
        line.remove();
        this.#shown.delete(index);
      }
    }

    /** @type {HTMLElement | null} */
    let below = null;
    for (let index = end - 1; index >= first; index--) {
      /** @type {HTMLElement} */
      const line = this.#shown.get(index) ?? this.#sheet.insertBefore(this.#makeLine(index), below);
      this.#shown.set(index, line);
      below = line;
    }
    this.#sheet.style.paddingTop = `${first * LINE_HEIGHT}px`;
  }
}
