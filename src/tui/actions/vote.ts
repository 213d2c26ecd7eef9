import { MsyncError } from "../../model/errors.ts";
import { refuseIfCovered, type Target } from "./target.ts";
import { namesOfPost, toggle } from "./toggles.ts";

export async function vote(target: Target): Promise<void> {
  const { ui, shelf, entry } = target;
  const { fields, pollOptions, pollResults } = entry;
  const names = namesOfPost(entry);
  const { queued, wasSent } = shelf.marks.standingOn(entry, "vote", names);
  if (queued) return toggle(target, "vote");
  if (pollOptions.length === 0) throw new MsyncError("This post has no poll.");
  refuseIfCovered(target);
  if (wasSent || pollResults.some(({ isOwn }) => isOwn)) throw new MsyncError("You have voted in this poll.");
  if (fields["expired at"] || Date.parse(fields["expires at"] ?? "") < Date.now())
    throw new MsyncError("This poll has ended.");
  const isMultiple = fields["multiple choice"] !== undefined;
  const answer = await ui.ask(isMultiple ? "Vote for (such as 1 3):" : `Vote for 1-${pollOptions.length}:`, {
    menu: pollOptions.map((option, index) => `${index + 1}. ${option}`),
    oneKey: !isMultiple && pollOptions.length < 10,
  });
  const numbers = [...new Set(answer?.split(/[\s,]+/).filter(Boolean))];
  if (numbers.length === 0) return;
  const choices = numbers.map((number) => {
    const option = pollOptions[Number(number) - 1];
    if (option === undefined) throw new MsyncError(`The poll has no option ${number}.`);
    // Sync takes a choice as an option's text before it takes it as a position, and options can be numbers.
    return pollOptions.indexOf(option) === Number(number) - 1 ? option : number;
  });
  if (choices.length > 1 && !isMultiple) throw new MsyncError("The poll takes only one choice.");
  shelf.marks.vote(names[0], choices);
  ui.say(`Queued: vote for ${choices.join(", ")}. v takes it back.`);
  ui.invalidate();
}
