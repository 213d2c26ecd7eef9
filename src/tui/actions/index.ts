import { openSomething } from "./open.ts";
import { addToList, answerRequest, block, muteForAWhile, pin } from "./people.ts";
import { download, viewPictures } from "./pictures.ts";
import type { Target } from "./target.ts";
import { boost, deletePost, toggle } from "./toggles.ts";
import { vote } from "./vote.ts";
import { editPost, quote, reply } from "./writing.ts";

/** The keys that act on the selected post. What an action throws is shown on the bottom line. */
export const POST_ACTIONS = new Map<string, (target: Target) => void | Promise<void>>([
  ["f", (target) => toggle(target, "fav")],
  ["b", boost],
  ["m", (target) => toggle(target, "bookmark")],
  ["F", (target) => toggle(target, "follow")],
  ["M", (target) => toggle(target, "mute")],
  ["Z", muteForAWhile],
  ["B", block],
  ["L", addToList],
  ["W", (target) => toggle(target, "whois")],
  ["T", (target) => toggle(target, "mute-thread")],
  ["A", (target) => answerRequest(target, "accept")],
  ["X", (target) => answerRequest(target, "reject")],
  ["i", pin],
  ["d", deletePost],
  ["v", vote],
  ["r", reply],
  ["Q", quote],
  ["e", editPost],
  ["o", openSomething],
  ["p", viewPictures],
  ["D", download],
]);
