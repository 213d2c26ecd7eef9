import { parseJson } from "../store/disk/files.ts";

/** A string, which the cut may have left open, or a bracket outside of strings. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{}]/g;

/** The objects that are whole in the start of a JSON list. None if the text is anything else. */
export function wholeItemsIn(text: string): unknown[] {
  let [depth, end] = [0, 0];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "[" || token === "{") depth++;
    else if ((token === "]" || token === "}") && --depth === 1) end = index + 1;
  }
  const items = parseJson(`${text.slice(0, end).replace(/^\ufeff/, "")}]`);
  return Array.isArray(items) ? items : [];
}
