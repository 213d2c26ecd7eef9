import type { Command } from "../commands.ts";
import { openSomething } from "./open.ts";
import { addToList, answerRequest, block, muteForAWhile, pin } from "./people.ts";
import { download, viewPictures } from "./pictures.ts";
import type { Target } from "./target.ts";
import { boost, deletePost, toggle } from "./toggles.ts";
import { vote } from "./vote.ts";
import { editPost, quote, reply } from "./writing.ts";

/** The commands that act on the selected post. What an action throws is shown on the bottom line. */
export const POST_ACTIONS: Partial<Record<Command, (target: Target) => void | Promise<void>>> = {
  fav: (target) => toggle(target, "fav"),
  boost,
  bookmark: (target) => toggle(target, "bookmark"),
  follow: (target) => toggle(target, "follow"),
  mute: (target) => toggle(target, "mute"),
  "mute-for": muteForAWhile,
  block,
  list: addToList,
  whois: (target) => toggle(target, "whois"),
  "mute-thread": (target) => toggle(target, "mute-thread"),
  accept: (target) => answerRequest(target, "accept"),
  reject: (target) => answerRequest(target, "reject"),
  pin,
  delete: deletePost,
  vote,
  reply,
  quote,
  edit: editPost,
  open: openSomething,
  pictures: viewPictures,
  download,
};
