import fs from "node:fs";
import { expect, test } from "vitest";
import { TRANSITIONS } from "../../src/store/outbox/transitions.ts";
import { PROJECT } from "../support/user.ts";

test("the manual shows the outbox's table of transitions as it is", () => {
  const rows = Object.values(TRANSITIONS).map(
    ({ from, to, log, when }) => `| ${when} | ${from.join(", ")} | ${to} | \`${log}\` |`,
  );
  expect(fs.readFileSync(`${PROJECT}/docs/design/sending.md`, "utf8")).toContain(
    `|---|\n${rows.join("\n")}\n\n`,
  );
});
