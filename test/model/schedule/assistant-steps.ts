// Steps in which an assistant proposes a post, and the user approves it.
import fs from "node:fs";
import { readApproval, writtenVisibility } from "./audience.ts";
import { keywordOf, SENTENCES } from "./intent.ts";
import { parentWord } from "./writing-steps.ts";

export const ASSISTANT_STEPS = {
  async propose(run, step) {
    await run.letMsyncSee();
    const { proposals } = run.intent;
    const sentence = SENTENCES[run.postCount++];
    const replyTo = step.replyTo === "the one before" ? proposals.at(-1)?.name : step.replyTo;
    const { id, text, error } = await run.askAssistant("me", "propose_post", {
      text: sentence,
      reply_to: parentWord(run, replyTo),
      visibility: step.visibility === "default" ? undefined : step.visibility,
      local_only: step.isLocal || undefined,
    });
    const { visibility, isLocal } = step;
    run.tell(
      `propose "${keywordOf(sentence)}" ${JSON.stringify({ replyTo, visibility, isLocal })}: ${id ?? error}`,
    );
    const isRightlyRefused =
      /so it cannot be/.test(error) || (run.intent.movedLists !== "" && /lists have no post/.test(error));
    run.check("commands", id || isRightlyRefused, `a proposal was refused: ${error}`);
    if (!id) return;
    const post = { account: "me", keyword: keywordOf(sentence), text, name: id, label: id, replyTo };
    proposals.push({ ...post, visibility, isLocal: isLocal || undefined });
  },

  /** The oldest first, since a reply can be approved only after its parent. */
  async approve(run) {
    await run.letMsyncSee();
    const proposal = run.intent.proposals.shift();
    if (!proposal) return;
    run.tell(`me: queue approve ${proposal.name}`);
    const queuedAt = run.world.now();
    const { code, stdout, stderr } = await run.attempt("me", "queue", "approve", proposal.name);
    const parent = run.intent.posts.find(({ label }) => label === proposal.replyTo);
    const mayLackParent =
      proposal.replyTo?.startsWith("p-") && (!parent || run.withdrawn.has(parent.keyword));
    run.check("commands", code === 0 || mayLackParent, `queue approve gave ${code}: ${stderr}`);
    if (code !== 0) return;
    const file = fs.readFileSync(run.path("me", "queuedposts", proposal.name), "utf8");
    const visibility = writtenVisibility(file) ?? proposal.visibility;
    readApproval(run, run.intent.add({ ...proposal, visibility, queuedAt }), stdout);
  },
};
