const BLOCK = /^(p|div|li|ul|ol|dl|dt|dd|blockquote|pre|details|summary|caption|td|th)$/;
/** A mention or a piece of code at the start of a paragraph says nothing about the paragraph's language. */
const SET_APART = /^(a|code)$/;
const VOID = /^(br|hr|img|wbr)$/;

/**
 * Adds `dir="auto"` so that each paragraph runs left to right or right to left according to its own words.
 * The input has to come from `sanitizeHtml`, since this relies on every `<` starting a tag.
 */
export function withDirection(safeHtml: string): string {
  const open: string[] = [];
  let startOfBlock = -1;
  return safeHtml.replace(
    /(?:<br>\s*){2,}|<(\/?)(\w+)([^>]*)>\s*/g,
    (tag: string, slash: string, name: string | undefined, attributes: string, at: number) => {
      // snac and Akkoma separate paragraphs with two `<br>`. Make real paragraphs of them, each with its own
      // direction.
      if (name === undefined) return open.at(-1) === "p" ? '</p><p dir="auto">' : tag;
      if (slash) open.pop();
      if (slash || VOID.test(name)) return tag;
      open.push(name);
      // A browser takes the direction of a list or quotation from its text, but skips children that have a
      // `dir` of their own. So the first child gets none, and its words decide for the whole.
      const isFirstChild = at === startOfBlock;
      if (BLOCK.test(name)) startOfBlock = name === "p" ? -1 : at + tag.length;
      const needsOwn = BLOCK.test(name) ? !isFirstChild : SET_APART.test(name) && !open.includes("pre");
      return needsOwn && !attributes.includes(' dir="') ? tag.replace(">", ' dir="auto">') : tag;
    },
  );
}
