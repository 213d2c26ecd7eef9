// A link that goes down after so many bytes in each sync, behind which a backlog waits.
import { withUser } from "./measure.ts";
import { pngOfSize } from "./pictures.ts";

const SYNCS = 4;
const ROWS = {
  "100 kB a sync, a 60 kB photo": { allowance: 100_000, photoBytes: 60_000 },
  "100 kB a sync, a text behind a 300 kB photo": { allowance: 100_000, photoBytes: 300_000, hasText: true },
  "12 kB a sync": { allowance: 12_000 },
};

function syncInWindows(command, { allowance, photoBytes, hasText }) {
  return withUser(command, async (user, addServer) => {
    const { world, shaper, arrive } = await addServer();
    await user.ok("sync");
    const known = user.ids().length;
    arrive(400);
    if (photoBytes) {
      user.save("pier.png", pngOfSize(photoBytes));
      await user.post("photo", "The pier", "attach=pier.png");
    }
    if (hasText) await user.post("text", "On the train");
    let outIn;
    for (let sync = 1; sync <= SYNCS; sync++) {
      shaper.allowance = allowance;
      await user.run("sync");
      if (world.postsBy("me").length > 0) outIn ??= sync;
    }
    const sending = outIn
      ? { [`syncs until the ${hasText ? "text" : "photo"} is out`]: outIn }
      : { [`posts out after ${SYNCS} syncs`]: 0 };
    return { ...(photoBytes && sending), [`posts kept after ${SYNCS} syncs`]: user.ids().length - known };
  });
}

export async function windowRows({ baseline: _, ...contestants }, report) {
  for (const [work, settings] of Object.entries(ROWS)) {
    for (const [name, command] of Object.entries(contestants)) {
      report(work, name, await syncInWindows(command, settings));
    }
  }
}
