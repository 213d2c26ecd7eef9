import { expect, test } from "vitest";
import { newUser } from "../support/index.ts";
import { PROJECT } from "../support/user.ts";

test("the import check finds an import that points up, a reach into the outbox, and an offline command that loads the network", async () => {
  const user = newUser();
  const files = {
    "model/a.ts": 'import { b } from "../store/b.ts";',
    "store/b.ts": 'account.path("sync.queue");',
    "cli/read.ts": 'import { c } from "../sync/c.ts";',
    "sync/c.ts": 'import { d } from "../net/d.ts";',
    "net/d.ts": "",
  };
  for (const [name, text] of Object.entries(files)) user.save(`src/${name}`, text);
  const { code, stdout } = await user.exec([
    `${PROJECT}/node_modules/.bin/tsx`,
    `${PROJECT}/scripts/dev/check-imports.ts`,
    "src",
  ]);
  expect([code, stdout]).toEqual([
    1,
    'model/a.ts imports store/b.ts, which is above it\nstore/b.ts uses path("sync.queue", which only store/outbox may\nsync/c.ts loads net/d.ts, and an offline command loads sync/c.ts\n',
  ]);
});
