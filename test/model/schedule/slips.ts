// What a careless user does to a post file. None of it says in so many words that the audience may be wider.

export const SEPARATOR = "--- post body below this line ---\n";
export const APPENDED = "\nencrypt=true\n";

const bodyOf = (content) => content.split(SEPARATOR).at(-1);
const without = (key) => (content) => content.replace(new RegExp(`^${key}=.*\n`, "m"), "");
const emptied = (keys) => (content) => content.replace(new RegExp(`^(${keys})=.*`, "gm"), "$1=");
export const withHeader = (content, key, value) =>
  `${key}=${value}\n${content.includes(SEPARATOR) ? without(key)(content) : SEPARATOR + content}`;

/** After these the file is still a post, and has to go to the audience that it had. */
export const SLIPS = {
  "wipe the header": bodyOf,
  "lose visibility=": without("visibility"),
  "lose reply_to=": without("reply_to"),
  "lose local_only=": without("local_only"),
  "lose encrypt=": without("encrypt"),
  "write visibility=default": (content) => withHeader(content, "visibility", "default"),
  "empty reply_to=": emptied("reply_to"),
};

/** After these the post may be held, until the user writes its text again. */
export const DAMAGE = {
  "empty the values": emptied("visibility|local_only|encrypt"),
  "append encrypt=true": (content) => content.trimEnd() + APPENDED,
  "put a line above the header": (content, stray) => `${stray}\n${withHeader(content, "sensitive", "false")}`,
};

/** The file as a full disk leaves it: cut off somewhere in its header. */
export const truncated = (content, length) =>
  content.slice(0, length % (content.indexOf(SEPARATOR) + SEPARATOR.length));
