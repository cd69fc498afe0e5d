// The data that model.rs writes into the page. A number is a position in one of its lists.

import { byId } from "./dom.js";

/**
 * @typedef {"text" | "constant" | "masked" | "map" | "list"} Kind
 *
 * @typedef {object} Step
 * @property {"set" | "added" | "changed" | "removed" | "returned"} action
 * @property {string} agent
 * @property {number} [source]
 * @property {number} [line] Counted from 1.
 * @property {string} [value] Missing if it is masked, or a field's collection.
 * @property {number[]} [copies] The one data value that the value is.
 * @property {number[]} [reads] The data values that it was computed from.
 *
 * @typedef {object} Model
 * @property {boolean} isMasked
 * @property {number[]} documents The field of each.
 * @property {[field: number, lead: string, key: string, value: string][]} rows
 * @property {[parent: number | null, label: string, kind: Kind, row: number, isRemoved: boolean, steps: number[]][]} fields
 * @property {{name: string, isMasked: boolean, text: string}[]} sources
 * @property {Step[]} steps
 * @property {{path: string, steps: number[]}[]} values
 */

/** @type {Model} */
export const model = JSON.parse(byId("model").textContent ?? "");

/** @param {number} id */
export function fieldAt(id) {
  const [parent, label, kind, row, isRemoved, steps] = model.fields[id];
  return { id, parent, label, kind, row, isRemoved, steps: steps.map((step) => model.steps[step]) };
}

/** @typedef {ReturnType<typeof fieldAt>} Field */

/**
 * The way from its document down to a field, both included.
 * @param {number} id
 */
export function wayTo(id) {
  const way = [];
  for (let /** @type {number | null} */ next = id; next !== null; next = model.fields[next][0]) {
    way.push(fieldAt(next));
  }
  return way.reverse();
}

/**
 * The lines of a scalar, or of an empty collection.
 * @param {Field} field
 */
export function valueOf(field) {
  const lines = [];
  for (let row = field.row; model.rows[row]?.[0] === field.id; row++) {
    lines.push(model.rows[row][3]);
  }
  return lines.join("\n");
}

/**
 * The field with the key `label` in a map.
 * @param {number | undefined} map
 * @param {string} label
 */
function childOf(map, label) {
  if (map === undefined) return undefined;

  // All that a field holds comes right after it.
  for (let id = map + 1; (model.fields[id]?.[0] ?? -1) >= map; id++) {
    if (model.fields[id][0] === map && model.fields[id][1] === label) return id;
  }
  return undefined;
}

/** What each document is called. One that is no Kubernetes resource goes by its number and file. */
export const titles = model.documents.map((id, position) => {
  const textOf = (/** @type {number | undefined} */ field) => (field === undefined ? "" : valueOf(fieldAt(field)));
  const metadata = childOf(id, "metadata");
  const file = model.sources[fieldAt(id).steps[0].source ?? -1]?.name ?? "";
  return {
    kind: textOf(childOf(id, "kind")) || file,
    name: textOf(childOf(metadata, "name")) || `Document ${position + 1}`,
    namespace: textOf(childOf(metadata, "namespace")),
  };
});

/**
 * The position of the document that a row is in.
 * @param {number} row
 */
export function documentAt(row) {
  return model.documents.findLastIndex((id) => model.fields[id][3] <= row);
}
