const BLOCK = /^(p|div|li|ul|ol|dl|dt|dd|blockquote|pre|details|summary|caption|td|th)$/;
/** A mention or a piece of code at the start of a paragraph says nothing about the paragraph's language. */
const SET_APART = /^(a|code)$/;
const VOID = /^(br|hr|img|wbr)$/;

/**
 * Lets each paragraph run in the direction of its own words. It takes the HTML that `sanitizeHtml` wrote,
 * in which every `<` starts a tag.
 */
export function withDirection(safeHtml: string): string {
  const open: string[] = [];
  let startOfBlock = -1;
  return safeHtml.replace(
    /(?:<br>\s*){2,}|<(\/?)(\w+)([^>]*)>\s*/g,
    (tag: string, slash: string, name: string | undefined, attributes: string, at: number) => {
      // snac and Akkoma part their paragraphs with empty lines.
      if (name === undefined) return open.at(-1) === "p" ? '</p><p dir="auto">' : tag;
      if (slash) open.pop();
      if (slash || VOID.test(name)) return tag;
      open.push(name);
      // A browser passes over children that have a `dir`, so a list or a quotation needs its first without.
      const isFirstChild = at === startOfBlock;
      if (BLOCK.test(name)) startOfBlock = name === "p" ? -1 : at + tag.length;
      const needsOwn = BLOCK.test(name) ? !isFirstChild : SET_APART.test(name) && !open.includes("pre");
      return needsOwn && !attributes.includes(' dir="') ? tag.replace(">", ' dir="auto">') : tag;
    },
  );
}
