import fs from "node:fs";
import { FEATURES } from "../../../src/features/index.ts";
import { allAccounts } from "../../../src/store/account/accounts.ts";
import { syncAccounts } from "../../../src/sync/run.ts";
import { POST } from "../../support/index.ts";
import { checkDeliveries } from "./delivery-checks.ts";
import { checkSecrets } from "./letter-checks.ts";

const TARGETS = { posts: POST, changes: /^(?!GET)/, anything: /./ };

function injectFault(run, { on, skip, after, how }, crash) {
  if (how === "refusal") {
    const refuse = () => {
      run.needsRetry = true;
      return 422;
    };
    return run.server.fail(POST, refuse, { skip: skip % 2 });
  }
  const answer = { crash, "web page": { body: "<html>Back soon</html>" } }[how] ?? how;
  const count = { posts: 2, changes: 4, anything: Infinity }[on];
  return run.server.fail(TARGETS[on], answer, { skip: skip % count, after });
}

/** Calls `afterWrite` after each rename and each fsync. Only a power cut needs the real fsync, so it is left out. */
async function watchingWrites(afterWrite, work) {
  const { renameSync, fsyncSync } = fs;
  fs.renameSync = (from, to) => {
    renameSync(from, to);
    if (!to.includes(".lock")) afterWrite();
  };
  fs.fsyncSync = afterWrite;
  try {
    return await work();
  } finally {
    Object.assign(fs, { renameSync, fsyncSync });
  }
}

/** A crash is the folder as it was at that moment, with nothing more reaching the server. It gives no reports. */
async function syncWithFaults(run, { faults = [], crashAtWrite, tries = 3, pageSize = 40 }) {
  const { server, folder } = run;
  const controller = new AbortController();
  const snapshot = `${run.user.home}/snapshot`;
  const crash = () => {
    if (!controller.signal.aborted) {
      const filter = (file) => !file.includes(".lock");
      fs.cpSync(folder.path, snapshot, { recursive: true, preserveTimestamps: true, filter });
      server.faults = [];
      server.fail(/./, "cut", { times: Infinity });
    }
    controller.abort();
    return "cut";
  };
  for (const fault of faults) injectFault(run, fault, crash);
  const options = { send: true, receive: true, refresh: false, tries, pageSize, maxWaitSeconds: 0 };
  let writes = 0;
  const reports = await watchingWrites(
    () => void (writes++ === crashAtWrite && crash()),
    () =>
      syncAccounts(allAccounts({ features: FEATURES }), {
        // No fault here is a silence, so a timeout could only come from a slow machine.
        options: { ...options, timeoutSeconds: 86_400 },
        observer: { progress() {}, detail() {} },
        signal: controller.signal,
        onFinished() {},
      }),
  );
  // Requests that were under way land before the next step, as they would within the pause.
  for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate);
  server.faults = [];
  for (const socket of server.sockets) socket.destroy();
  if (!controller.signal.aborted) return reports.map((report) => report.toJSON());
  fs.rmSync(folder.path, { recursive: true });
  fs.renameSync(snapshot, folder.path);
  return [];
}

function describe({ faults = [], crashAtWrite, tries }) {
  const parts = faults.map(
    ({ on, skip, after, how }) => `${how} ${after ? "after" : "before"} ${on} +${skip}`,
  );
  if (crashAtWrite !== undefined) parts.push(`crash at write ${crashAtWrite}`);
  return parts.length > 0 ? ` with ${parts.join(", ")}, ${tries} tries` : "";
}

export async function sync(run, step = {}) {
  const { world, intent } = run;
  const isDisturbed = describe(step) !== "";
  const known = new Set([...world.statuses, ...world.scheduled]);
  const pending = intent.posts.filter((post) => run.filesOf(post, "queuedposts").length > 0);
  if (isDisturbed) for (const { keyword } of pending) run.disturbed.add(keyword);
  const reports = await syncWithFaults(run, step);
  const made = [...world.statuses, ...world.scheduled].filter((item) => !known.has(item) && !item.boostOf);
  const results = reports.flatMap(({ sent, held, errors }) => [
    ...sent.map(({ entry }) => `sent ${entry}`),
    ...held.map(({ entry, reason }) => `held ${entry}: ${reason}`),
    ...errors,
  ]);
  const arrivals = made.map(({ text, deleted }) => `server got "${text}"${deleted ? ", now deleted" : ""}`);
  run.tell([`sync${describe(step)}`, ...arrivals, ...results].join("\n    "));
  if (!isDisturbed) for (const account of run.accounts) run.markSeen(account);
  await checkSecrets(run);
  checkDeliveries(run, { made, reports, isDisturbed });
  return reports;
}
