// Colouring a line, and marking what a search found in it.

import { make } from "./dom.js";

/** A longer line is cut off, since a browser is slow to lay it out. */
const MAX_LINE_LENGTH = 4000;

/** @typedef {[className: string, text: string]} Part */

/**
 * Each character that would hide or reorder text becomes one that stands for it.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(/[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/**
 * The parts of a line of YAML, with its code. It goes by looks, one line at a time.
 * @param {string} line
 * @param {boolean} isMasked Whether stars in it stand for hidden text.
 * @returns {Part[]}
 */
export function partsOfSource(line, isMasked) {
  const commentStart = line.search(/(?<=^|\s)#/);
  const yaml = commentStart < 0 ? line : line.slice(0, commentStart);
  const comment = line.slice(yaml.length);

  const [, lead = "", key = ""] = /^([\s-]*)([\w"'.][^\s:]*:(?=\s|$))?/.exec(yaml) ?? [];
  const value = yaml.slice(lead.length + key.length);
  return [
    ["comment", lead],
    ["key", key],
    [isMasked && /^[\s"'*]+$/.test(value) ? "masked" : "", value],
    [comment.startsWith("#@") ? "code" : "comment", comment],
  ];
}

/**
 * The parts as elements. A match may reach over several of them.
 * @param {Part[]} parts
 * @param {RegExp | null} pattern A global one.
 */
export function coloured(parts, pattern) {
  const whole = parts.map(([, text]) => text).join("");
  const line = visible(whole.slice(0, MAX_LINE_LENGTH));
  const matches = pattern ? [...line.matchAll(pattern)] : [];

  const content = make("span", "content");
  let start = 0;
  for (const [className, text] of parts) {
    const end = start + text.length;
    const span = make("span", className);

    for (const match of matches) {
      const from = Math.max(match.index, start);
      const to = Math.min(match.index + match[0].length, end);
      if (from < to) {
        span.append(line.slice(start, from), make("mark", "", line.slice(from, to)));
        start = to;
      }
    }
    span.append(line.slice(start, end));
    content.append(span);
    start = end;
  }

  if (whole.length > line.length) content.append(make("span", "faint", " …"));
  return content;
}
