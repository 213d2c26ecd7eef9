import { expect, test } from "vitest";
import { PNG, setUp } from "../support/index.ts";
import { library, open } from "./support.ts";

test("a program changes the profile, and takes a part back", async () => {
  const { user, world } = await setUp();
  const { me } = open(user);
  world.user("me", { fields: [["Port", "Horta"]] });
  await expect(me.queue.profile({ note: "misspelt" })).rejects.toThrow(library.UsageError);
  await me.queue.profile({ bio: "Gone" });
  await me.queue.remove("profile");
  await me.queue.profile({ name: "Gone", fields: { Key: "abc" }, avatar: user.save("me.png", PNG) });
  await me.queue.remove("profile", "name");
  await user.ok("sync -s");
  const { displayName, bio, fields, avatar } = world.user("me");
  expect([displayName, bio, avatar.bytes]).toEqual([undefined, undefined, PNG]);
  expect(Object.fromEntries(fields)).toEqual({ Port: "Horta", Key: "abc" });
});
