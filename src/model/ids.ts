/** Orders ids of one server and kind: by length, then by code unit. */
export function compareIds(one: string, other: string): number {
  return one.length - other.length || (one < other ? -1 : Number(one > other));
}

const SNAC_STATUS_ID = /^\d{10}([0-9a-f]{32})$/i;

/** What stays the same for one post: snac changes an id's time part on edit and its case on boost. */
export function identityOf(id: string): string {
  return SNAC_STATUS_ID.exec(id)?.[1]?.toLowerCase() ?? id;
}

/** An id as a paging bound: snac does not find the upper-cased id that it gives a boost. */
export function boundOf(id: string): string {
  return SNAC_STATUS_ID.test(id) ? id.toLowerCase() : id;
}

/** Servers use numbers, ULIDs, base-62 flakes and ids with `/` or `-`, but never a short plain word. */
export function looksLikeId(text: string): boolean {
  return /^[A-Za-z0-9][\w\-/=]{0,254}$/.test(text) && (/\d/.test(text) || text.length >= 16);
}

export function isWebUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);
}
