import { renderStatus } from "../../src/formats/list/render.ts";
import { statusSchema } from "../../src/mastodon/entities.ts";
import { tryParse } from "../../src/mastodon/lenient.ts";
import { FLAVOURS } from "../support/server/flavours.ts";
import { presentStatus } from "../support/server/present.ts";
import { World } from "../support/server/world.ts";
import { realisticPost } from "./realistic.ts";

/** Statuses as the server sends them, an hour apart. */
export function* statuses(count, name) {
  const world = new World(FLAVOURS.mastodon);
  for (let index = 0; index < count; index++) {
    yield presentStatus(
      { world, origin: "https://example.test" },
      realisticPost(world, 1.6e12 + index * 3_600_000, name),
    );
  }
}

export const listOf = (count) =>
  Array.from(statuses(count), (json) => renderStatus(tryParse(statusSchema, json))).join("");
