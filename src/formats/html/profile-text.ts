// An author comes with every post, so their bio and fields stay HTML until somebody asks here.
import { messageOf } from "../../model/errors.ts";
import type { Author, ProfileField } from "../../model/status.ts";
import { statusText } from "./to-text.ts";

function plainText(html: string, author: Author): string {
  try {
    return statusText({ html, author, uri: "", mentions: [], tags: [] }).trim();
  } catch (error) {
    return `[This cannot be shown: ${messageOf(error)}.]`;
  }
}

/** Not yet safe for a terminal. */
export function bioOf(author: Author): string {
  return plainText(author.bioHtml ?? "", author);
}

/** The fields with their values as plain text, which is not yet safe for a terminal. */
export function fieldsOf(author: Author): ProfileField[] {
  return (author.fields ?? []).map(({ name, html }) => ({ name, value: plainText(html, author) }));
}
