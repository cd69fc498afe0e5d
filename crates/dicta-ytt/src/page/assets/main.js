// Joins the panes, and takes the keyboard.

import { byId, counted } from "./dom.js";
import { HistoryPanel } from "./history.js";
import { documentAt, fieldAt, model } from "./model.js";
import { Output, lineCount } from "./output.js";

/** @import { Field } from "./model.js" */

const searchBox = /** @type {HTMLInputElement} */ (byId("search"));
const panel = new HistoryPanel(chooseField);
const output = new Output((field) => {
  panel.show(field);
  showMatchCount();
});

/** @param {Field} field */
function chooseField(field) {
  output.choose(field.row, field.id);
  output.focus();
}

function chooseParent() {
  const { parent } = fieldAt(panel.field);
  if (parent !== null) chooseField(fieldAt(parent));
}

function focusSearch() {
  searchBox.focus();
  searchBox.select();
}

function showMatchCount() {
  const count = output.matches.length;
  const position = output.matches.indexOf(output.row) + 1;

  let text = position > 0 ? `${position} of ${count}` : counted(count, "line");
  if (count === 0) text = searchBox.value && "No match";
  byId("matches").textContent = text;
}

/** @param {number} from The first row that counts. The search wraps round. */
function chooseNextMatch(from) {
  const row = output.matches.find((match) => match >= from) ?? output.matches[0];
  if (row !== undefined) output.choose(row);
}

function choosePreviousMatch() {
  const row = output.matches.findLast((match) => match < output.row) ?? output.matches.at(-1);
  if (row !== undefined) output.choose(row);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

/** @typedef {Record<string, (() => void) | undefined>} Keys */

/** @type {Keys} */
const KEYS_ANYWHERE = {
  "/": focusSearch,
  n: () => chooseNextMatch(output.row + 1),
  N: choosePreviousMatch,
  "]": () => output.chooseDocument(documentAt(output.row) + 1),
  "[": () => output.chooseDocument(documentAt(output.row - 1)),
  Escape: () => output.focus(),
};

/** @type {Keys} */
const KEYS_IN_OUTPUT = {
  ArrowDown: () => output.choose(output.row + 1),
  ArrowUp: () => output.choose(output.row - 1),
  PageDown: () => output.choose(output.row + output.pageLength),
  PageUp: () => output.choose(output.row - output.pageLength),
  Home: () => output.choose(0),
  End: () => output.choose(Infinity),
  ArrowLeft: chooseParent,
  ArrowRight: () => panel.focusStep(0),
  Enter: () => panel.focusStep(0),
};

/** @type {Keys} */
const KEYS_IN_HISTORY = {
  ArrowDown: () => panel.focusStep(1),
  ArrowUp: () => panel.focusStep(-1),
  ArrowLeft: () => output.focus(),
};

/**
 * What a key does where the focus is, if it does anything.
 * @param {KeyboardEvent} event
 */
function actionOf({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  // The browser's own search would only see the lines in view.
  if (ctrlKey || metaKey) return key === "f" ? focusSearch : undefined;

  const focused = document.activeElement;
  if (focused === searchBox) {
    if (key === "Enter") return shiftKey ? KEYS_ANYWHERE.N : KEYS_ANYWHERE.n;
    return key === "Escape" || key === "ArrowDown" ? KEYS_ANYWHERE.Escape : undefined;
  }

  // Alt and an arrow belong to the browser, but some keyboards need Alt for a bracket.
  if (altKey) return KEYS_ANYWHERE[key];
  if (byId("history").contains(focused)) return KEYS_IN_HISTORY[key] ?? KEYS_ANYWHERE[key];
  if (focused === byId("output") || focused === document.body) return KEYS_IN_OUTPUT[key] ?? KEYS_ANYWHERE[key];
  return KEYS_ANYWHERE[key];
}

function start() {
  const present = model.documents.filter((id) => !fieldAt(id).isRemoved).length;
  const summary = [counted(present, "document"), counted(lineCount, "line")];
  if (model.isMasked) summary.push("Secrets and values files are masked");
  byId("summary").textContent = summary.join("  ·  ");

  byId("theme").addEventListener("click", switchTheme);
  if (model.rows.length === 0) return;

  byId("next").addEventListener("click", () => chooseNextMatch(output.row + 1));
  byId("previous").addEventListener("click", choosePreviousMatch);
  searchBox.addEventListener("input", () => {
    output.search(searchBox.value);
    chooseNextMatch(output.row);
    showMatchCount();
  });
  document.addEventListener("keydown", (event) => {
    const action = actionOf(event);
    if (action) {
      event.preventDefault();
      action();
    }
  });

  output.choose(1);
  output.focus();
}

start();
