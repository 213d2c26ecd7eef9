// What keys can do. `reader.config` gives a command other keys by its name, and the help lists them in this order.

/** A key can stand for one command on a post and for another in the outbox. */
export type Scope = "everywhere" | "posts" | "outbox";

interface HelpLine {
  /** Each command's keys, by terminal-kit's names. */
  commands: Record<string, readonly string[]>;
  meaning: string;
  scope?: Scope;
}

export const HELP = {
  Moving: [
    {
      commands: { next: ["j", "DOWN"], previous: ["k", "UP"] },
      meaning: "Next or previous post. A post that you pass counts as read.",
    },
    {
      commands: { "page-down": [" ", "PAGE_DOWN", "CTRL_F"], "page-up": ["-", "PAGE_UP", "CTRL_B"] },
      meaning: "A page down or up",
    },
    { commands: { "half-page-down": ["CTRL_D"], "half-page-up": ["CTRL_U"] }, meaning: "Half a page" },
    {
      commands: { start: ["g", "HOME"], end: ["G", "END"], unread: ["u"] },
      meaning: "The start, the end, the first unread post",
    },
    {
      commands: { "next-tab": ["TAB", "l", "RIGHT"], "previous-tab": ["SHIFT_TAB", "h", "LEFT"] },
      meaning: "Next or previous timeline; also 1 to 9",
    },
    { commands: { outbox: ["O"], account: ["a"] }, meaning: "The outbox, the next account" },
    {
      commands: { quit: ["q"], back: ["ESCAPE"], help: ["?"] },
      meaning: "Back or quit, only back, this help",
    },
  ],
  "A post": [
    {
      commands: { fav: ["f"], boost: ["b"], bookmark: ["m"] },
      meaning: "Fav, boost, bookmark; again to undo",
      scope: "posts",
    },
    { commands: { reply: ["r"], quote: ["Q"], vote: ["v"] }, meaning: "Reply, quote, vote", scope: "posts" },
    { commands: { compose: ["c"] }, meaning: "Write a new post" },
    {
      commands: { show: ["ENTER"] },
      meaning: "Show or fold what is covered, or open the thread or group",
      scope: "posts",
    },
    { commands: { thread: ["t"] }, meaning: "The thread; there, fetch the rest", scope: "posts" },
    { commands: { open: ["o"] }, meaning: "Open a link or an attachment", scope: "posts" },
    { commands: { pictures: ["p"] }, meaning: "View the pictures, or queue their download", scope: "posts" },
    {
      commands: { download: ["D"] },
      meaning: "Queue the download of all attachments in full",
      scope: "posts",
    },
    { commands: { thumbnails: ["P"] }, meaning: "Show or hide pictures among the posts" },
    { commands: { "mute-thread": ["T"] }, meaning: "Mute the thread; again to undo", scope: "posts" },
    {
      commands: { edit: ["e"], delete: ["d"], pin: ["i"] },
      meaning: "Edit, delete or pin your own post",
      scope: "posts",
    },
  ],
  "Catching up": [
    { commands: { overview: ["w"] }, meaning: "What is unread, by author, hashtag, thread and day" },
    {
      commands: { "mark-read": ["R"] },
      meaning: "Count all up to here as read, or the selected group",
      scope: "posts",
    },
    { commands: { undo: ["U"] }, meaning: "Undo the last marking as read" },
    {
      commands: { narrow: ["n"] },
      meaning: "Narrow to an author, a hashtag, no boosts or media",
      scope: "posts",
    },
    { commands: { date: ["J"] }, meaning: "Jump to a date", scope: "posts" },
    { commands: { conversations: ["C"], search: ["/"] }, meaning: "Direct messages, search all the lists" },
  ],
  "Its author": [
    { commands: { person: ["@"] }, meaning: "Their profile and posts", scope: "posts" },
    { commands: { whois: ["W"] }, meaning: "Fetch the profile and recent posts", scope: "posts" },
    {
      commands: { follow: ["F"], mute: ["M"], block: ["B"] },
      meaning: "Follow, mute, block; again to undo",
      scope: "posts",
    },
    { commands: { "mute-for": ["Z"] }, meaning: "Mute for a while", scope: "posts" },
    { commands: { list: ["L"] }, meaning: "Add to a list", scope: "posts" },
    { commands: { accept: ["A"], reject: ["X"] }, meaning: "Accept or reject a request", scope: "posts" },
  ],
  "The outbox": [
    {
      commands: { revise: ["e", "ENTER"], remove: ["d", "DELETE"], retry: ["r"] },
      meaning: "Edit, remove, retry",
      scope: "outbox",
    },
    { commands: { approve: ["y"] }, meaning: "Approve what an assistant has proposed", scope: "outbox" },
  ],
  Online: [
    { commands: { sync: ["S"] }, meaning: "Sync this account; again to stop" },
    {
      commands: { "ask-server": ["s"] },
      meaning: "In a search, have the next sync ask the server too",
      scope: "posts",
    },
  ],
} as const satisfies Record<string, HelpLine[]>;

type NamesIn<Line> = Line extends { commands: infer Commands } ? keyof Commands : never;
export type Command = NamesIn<(typeof HELP)[keyof typeof HELP][number]>;

export interface Binding {
  command: Command;
  keys: readonly string[];
  scope: Scope;
}

export const USUAL_BINDINGS: Binding[] = (Object.values(HELP).flat() as HelpLine[]).flatMap(
  ({ commands, scope = "everywhere" }) =>
    Object.entries(commands).map(([command, keys]) => ({ command: command as Command, keys, scope })),
);
