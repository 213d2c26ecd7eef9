import type { Report } from "../../app/online/sync.ts";
import { EXIT } from "../../model/errors.ts";

export type Troubles = Pick<Report, "account" | "problems" | "knownProblems" | "held">;

/** Keeps a sync of many rounds from printing the same trouble in each. */
export class RoundNews {
  /** By account, what has been printed and may still be so, and whether it passes by itself. */
  private readonly told = new Map<string, Map<string, boolean>>();

  /** The troubles that are new. Only a round that `isFull` shows that one which needed the user is over. */
  of(report: Report, isFull: boolean): Troubles {
    const { account, problems, knownProblems, held } = report;
    const before = this.told.get(account) ?? new Map<string, boolean>();
    const gotThrough =
      report.transferred.requests > 0 && !problems.some(({ exitCode }) => exitCode === EXIT.tryLater);
    const keyOf = ({ entry, reason }: Troubles["held"][number]): string => `${entry} ${reason}`;
    const told = new Map([...before].filter(([, passes]) => !(gotThrough && (passes || isFull))));
    for (const { message, exitCode } of problems) told.set(message, exitCode === EXIT.tryLater);
    for (const entry of held) told.set(keyOf(entry), false);
    this.told.set(account, told);
    return {
      account,
      knownProblems,
      problems: problems.filter(({ message }) => !before.has(message)),
      held: held.filter((entry) => !before.has(keyOf(entry))),
    };
  }
}
