import { openablesOf } from "../../app/reading/openable.ts";
import { withoutCovered } from "../../formats/list/card-content.ts";
import { clip } from "../../formats/text/wrap.ts";
import { MsyncError } from "../../model/errors.ts";
import { open } from "../../terminal/opener.ts";
import { choose } from "../ui.ts";
import { refuseIfCovered, type Target } from "./target.ts";

export async function openSomething(target: Target): Promise<void> {
  const { ui, shelf, entry, isUnfolded } = target;
  refuseIfCovered(target);
  const openables = openablesOf(shelf.account, isUnfolded ? entry : withoutCovered(entry));
  // The post's own page would otherwise open at once, in place of the picture that was meant.
  if (openables.length <= 1 && openablesOf(shelf.account, entry).length > openables.length) {
    throw new MsyncError(`That is covered. ${ui.keys.keyOf("show")} shows it.`);
  }
  if (openables.length === 0) throw new MsyncError("There is nothing to open here.");
  // A link's title is its author's word, so the address is shown too.
  const labels = openables.map(
    ({ kind, label, target }) => `${clip(label, 40)}: ${kind === "link" ? target : "the downloaded file"}`,
  );
  const chosen = openables[(await choose(ui, "Open", labels)) ?? -1];
  if (!chosen) return;
  await open(chosen, { lend: (work) => ui.away(work) });
  ui.say(`Opened ${chosen.target}`);
}
