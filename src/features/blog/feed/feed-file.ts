// Turns a feed's bytes into text, and makes sure that all of it is there. The parser reads as much of a cut-off
// file as it can, and `--delete` would take the missing entries for deleted ones.

import { parseFeed } from "feedsmith";
import { Parser } from "htmlparser2";
import { decodeText } from "../../../formats/text/decode.ts";
import { safeLine } from "../../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../../model/errors.ts";

export type ParsedFeed = ReturnType<typeof parseFeed<string>>;

const JSON_FEED = "https://jsonfeed.org/version/1.1";
const ROOTS = /^(\w+:)?(rss|feed|rdf)$/i;
const ITEMS = /^((\w+:)?(rss\/channel|rdf)\/(\w+:)?item|(\w+:)?feed\/(\w+:)?entry)$/i;

export function feedError(name: string, cause: string): MsyncError {
  return new MsyncError(`${name} ${safeLine(cause).replace(/\.$/, "")}. Nothing was changed.`);
}

export function parseFeedFile(bytes: Buffer, name: string, notify: (message: string) => void): ParsedFeed {
  const text = decodeFeed(bytes, name, notify).trim();
  if (text === "") throw feedError(name, "is empty");
  const isJson = /^[{[]/.test(text);
  const json = isJson ? readJson(text, name) : undefined;
  const written = isJson ? json?.items?.length : countXmlItems(text, name);
  if (written === 0) throw feedError(name, "has no entries");
  let parsed: ParsedFeed;
  try {
    // The parser knows a JSON feed by its version, which a script may not trouble to write.
    parsed = parseFeed(Array.isArray(json?.items) ? { ...json, version: JSON_FEED } : (json ?? text));
  } catch (error) {
    throw feedError(name, `is not an RSS, Atom or JSON feed: ${messageOf(error)}`);
  }
  const read = (parsed.format === "atom" ? parsed.feed.entries : parsed.feed.items)?.length ?? 0;
  if (read === 0 && !written) throw feedError(name, "has no entries");
  if (read < (written ?? 0)) throw feedError(name, `has ${written} entries, of which ${read} can be read`);
  return parsed;
}

function decodeFeed(bytes: Buffer, name: string, notify: (message: string) => void): string {
  const label = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString("latin1", 0, 400))?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  const declared = label && !/^utf-?(16|32)/i.test(label) ? label : undefined;
  try {
    const { text, notice } = decodeText(bytes, name, declared);
    if (notice) notify(notice);
    return text;
  } catch {
    throw feedError(
      name,
      declared
        ? `cannot be read as ${declared}, the encoding that it declares`
        : "is not UTF-8 text, and declares no other encoding",
    );
  }
}

function readJson(text: string, name: string): { items?: unknown[] } {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw feedError(name, `is cut off, or is not valid JSON: ${messageOf(error)}`);
  }
}

/** Throws unless the document is one feed, in which the root and every entry have their end tags. */
function countXmlItems(text: string, name: string): number {
  const open: string[] = [];
  let [items, roots] = [0, 0];
  const line = (): number => text.slice(0, parser.startIndex).split("\n").length;
  const parser: Parser = new Parser(
    {
      onopentag(tag) {
        if (open.length === 0 && !ROOTS.test(tag)) {
          throw feedError(
            name,
            `is not an RSS, Atom or JSON feed: line ${line()} has <${tag}> outside any feed`,
          );
        }
        if (open.length === 0 && ++roots > 1) throw feedError(name, `has a second feed on line ${line()}`);
        if (open.length < 4 && ITEMS.test([...open, tag].join("/"))) items++;
        else if (open.length < 5 && /^(item|entry)$/.test(tag) && open.at(-1) === tag) {
          throw feedError(name, `is broken: the <${tag}> before line ${line()} is never closed`);
        }
        open.push(tag);
      },
      onclosetag(tag, isImplied) {
        const mustEnd = open.length === 1 || (open.length < 4 && ITEMS.test(open.join("/")));
        open.pop();
        const isEmptyTag = text.startsWith("/>", parser.endIndex - 1) && parser.endIndex < text.length - 1;
        if (mustEnd && isImplied && !isEmptyTag) {
          throw feedError(name, `is cut off or broken: <${tag}> is never closed (line ${line()})`);
        }
      },
    },
    { xmlMode: true },
  );
  parser.end(text);
  if (roots === 0) throw feedError(name, "is not an RSS, Atom or JSON feed");
  return items;
}
