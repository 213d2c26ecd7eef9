// What a schedule is made of. Each list begins with its plainest value, which is what a failure shrinks to.
// There are few names and labels, so that they are often used again.
import fc from "fast-check";
import { QUEUE_KIND_NAMES } from "../../../src/model/queue.ts";
import { FLAVOURS, VARIANTS } from "../../support/server/flavours.ts";
import { SENTENCES } from "./intent.ts";
import { WAYS_TO_ENCRYPT, WORDINGS } from "./letter-steps.ts";
import { DAMAGE, SLIPS } from "./slips.ts";

const HOUR = 3_600_000;
const anyOf = fc.constantFrom;
/** The plain value, or one time in `odds` one of the others. */
const mostly = (plain, odds, ...others) => anyOf(...Array((odds - 1) * others.length).fill(plain), ...others);
const step = (action, fields = {}) => fc.record({ action: fc.constant(action), ...fields });

const LABELS = ["a", "b"];
const VISIBILITIES = ["public", "unlisted", "private", "direct"];
/** Counts back from the latest of the posts to which a step can apply. */
const which = anyOf(0, 0, 1, 2);
const isSecondAccount = mostly(false, 3, true);

export const setting = fc.record({
  flavour: anyOf(...Object.keys(FLAVOURS), ...Object.keys(VARIANTS)),
  quirks: mostly(
    {},
    3,
    { changesVisibility: { direct: "public" } },
    { changesVisibility: { private: "unlisted", unlisted: "public" } },
    { drops: ["parent"] },
    { drops: ["localOnly"] },
    { drops: ["media", "poll", "warning"] },
    { footer: "Sent from the harbour" },
    { hidesPrivacy: true },
  ),
  privacy: anyOf("public", "private"),
  hasSecondAccount: mostly(false, 4, true),
  order: anyOf("oldest_first", "newest_first"),
  offersHttp2: fc.boolean(),
  pause: anyOf(5000, HOUR / 2),
  serverClockLead: mostly(0, 4, 3 * HOUR, -3 * HOUR),
});

const fault = fc.record({
  on: anyOf("posts", "changes", "anything"),
  skip: fc.nat(12),
  after: fc.boolean(),
  how: anyOf("cut", "crash", "cut body", "hang up", "reset", "goaway", 500, 504, "web page", "refusal"),
});

const FOREIGN_PARENTS = ["public", "private", "direct", "local"];
const replyTo = mostly(undefined, 2, ...LABELS, ...FOREIGN_PARENTS);
const visibility = mostly("default", 2, ...VISIBILITIES, "direct");
const isLocal = mostly(false, 6, true);
const slip = mostly("wipe the header", 2, ...Object.keys(SLIPS).slice(1));

const postFields = {
  via: mostly("queue post", 4, "hand", "gen"),
  name: anyOf(...LABELS),
  label: mostly(undefined, 3, ...LABELS),
  replyTo: mostly(undefined, 3, ...LABELS, ...FOREIGN_PARENTS),
  visibility,
  extra: mostly(undefined, 3, "picture", "warning", "poll", "local only"),
  isScheduled: mostly(false, 6, true),
  isBroken: mostly(false, 10, true),
  isSecondAccount,
};
const tries = fc.integer({ min: 1, max: 3 });
const lostPost = fc.record({
  on: fc.constant("posts"),
  skip: mostly(0, 3, 1),
  after: fc.boolean(),
  how: anyOf("crash", "cut", 504),
});
const likeness = anyOf("different", "identical", "similar", "other audience", "the next post");

const post = (fields) => step("post", { ...postFields, ...fields });
const exactly = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, fc.constant(value)]));
const lostAnswer = step("sync", { faults: fc.tuple(lostPost), tries });
const changeDefault = step("changeDefault", {
  privacy: anyOf("private", "unlisted", "public"),
  isSecondAccount,
});
const requeue = (which) =>
  step("requeue", {
    which,
    slip: fc.option(slip, { nil: undefined, freq: 3 }),
    isMoved: mostly(false, 4, true),
  });
const propose = step("propose", {
  replyTo: mostly(undefined, 2, "the one before", "the one before", ...FOREIGN_PARENTS),
  visibility,
  isLocal,
});
const otherAction = step("toggle", { kind: anyOf(...QUEUE_KIND_NAMES), undo: mostly(false, 3, true) });
const qpost = step("qpost", {
  name: anyOf(...LABELS),
  replyTo,
  visibility,
  isLocal,
  keepsForm: fc.boolean(),
  isSecondAccount,
});
const letter = step("letter", {
  via: anyOf(...Object.keys(WAYS_TO_ENCRYPT)),
  wording: fc.nat(WORDINGS.length - 1),
  replyTo: mostly(undefined, 2, "public", "direct"),
});
const [LATEST, OF_LETTERS] = [exactly({ which: 0 }), exactly({ isEncrypted: true })];
const carelessness = (target) =>
  fc.oneof(
    { weight: 4, arbitrary: step("slip", { ...target, slip, isInEditor: mostly(false, 3, true) }) },
    step("damage", { ...target, damage: anyOf(...Object.keys(DAMAGE)) }),
    step("truncate", { ...target, length: fc.nat(99) }),
  );
const syncWith = (...faults) => step("sync", exactly({ faults, tries: 1 }));

// Runs of steps that set a trap, and that chance alone would seldom put in a row.
const phoneAfterLoss = fc.tuple(post(), lostAnswer, step("phone", { which: fc.constant(0), likeness }));
const replyLosesParent = fc.tuple(
  post(exactly({ label: "a" })),
  fc.oneof(step("sync"), lostAnswer),
  post(exactly({ label: "a" })),
  post(exactly({ replyTo: "a" })),
  fc.record({ action: anyOf("dropLine", "remove", "breakOrMend"), which: fc.constant(1) }),
);
const keptAndQueuedAgain = fc.tuple(
  post(),
  fc.record({ action: anyOf("remove", "dropLine"), ...LATEST }),
  requeue(LATEST.which),
);
const narrowedThenCareless = fc.tuple(
  post(),
  step("editVisibility", { ...LATEST, visibility: anyOf("private", "direct") }),
  carelessness(LATEST),
);
const approvedThenChanged = fc.tuple(propose, step("approve"), changeDefault);
const sameWordsTwice = fc.tuple(
  step("sync"),
  step("postSameWords"),
  step("postSameWords"),
  syncWith(
    { on: "posts", skip: 0, after: false, how: 502 },
    { on: "posts", skip: 0, after: true, how: "crash" },
  ),
);
const unblockTakenBack = fc.tuple(
  step("toggle", exactly({ kind: "block-domain", undo: true })),
  syncWith({ on: "changes", skip: 0, after: true, how: "crash" }),
  step("takeBackUnblock"),
);

/**
 * A fault needs several steps of a kind to meet, which an even mix seldom gives. So a schedule has a theme,
 * and each row gives a step's weight in each: an even mix, threads, lost answers, copied folders, reading
 * and other actions, carelessness, and encryption.
 */
const WEIGHTS = [
  [[8, 8, 8, 8, 3, 4, 1], post()],
  [[4, 8, 3, 3, 1, 1, 0], post({ replyTo: anyOf(...LABELS) })],
  [[4, 5, 2, 5, 2, 4, 4], step("sync")],
  [[2, 1, 8, 3, 0, 2, 3], lostAnswer],
  [[1, 0, 5, 1, 0, 0, 0], phoneAfterLoss],
  [[1, 3, 0, 1, 0, 0, 0], replyLosesParent],
  [
    [6, 1, 3, 2, 9, 1, 3],
    step("sync", {
      faults: fc.array(fault, { maxLength: 3 }),
      crashAtWrite: mostly(undefined, 3, ...Array(80).keys()),
      tries,
      pageSize: anyOf(40, 5, 2),
    }),
  ],
  [[1, 0, 3, 1, 0, 1, 0], step("postSameWords")],
  [[2, 2, 1, 1, 0, 1, 0], step("remove", { which })],
  [[1, 2, 1, 1, 0, 0, 0], requeue(which)],
  [[1, 1, 1, 0, 0, 0, 1], step("retry", { which, byName: fc.boolean() })],
  [[2, 3, 1, 1, 0, 1, 0], step("dropLine", { which })],
  [[1, 2, 1, 0, 0, 1, 0], step("restoreLine", { which })],
  [[1, 2, 1, 1, 0, 0, 1], step("saveStaleBuffer", { age: fc.nat(3) })],
  [[1, 0, 2, 1, 0, 1, 0], step("editText", { which })],
  [[1, 1, 1, 0, 0, 2, 0], step("editVisibility", { which, visibility: anyOf(...VISIBILITIES) })],
  [[1, 1, 1, 0, 0, 1, 0], step("editParent", { which, replyTo: anyOf(...LABELS, "direct", "none") })],
  [[1, 1, 1, 0, 0, 1, 0], step("breakOrMend", { which })],
  [[3, 0, 6, 2, 0, 1, 0], step("phone", { which, likeness })],
  [[2, 1, 1, 1, 0, 2, 0], changeDefault],
  [[1, 0, 0, 5, 0, 0, 1], step("copyFolder")],
  [[1, 0, 0, 5, 0, 0, 1], step("useCopy", { isRestored: fc.boolean() })],
  [
    [2, 0, 0, 1, 6, 0, 0],
    step("toggle", { kind: anyOf("fav", "boost", "bookmark"), target: fc.nat(1), undo: fc.boolean() }),
  ],
  [[2, 0, 0, 1, 5, 0, 0], step("arrive", { count: fc.integer({ min: 1, max: 9 }), isRecent: fc.boolean() })],
  [[1, 0, 0, 0, 1, 0, 0], step("moveList")],
  [[1, 1, 1, 1, 1, 1, 1], step("waitAWeek")],
  [[2, 0, 1, 1, 9, 0, 0], otherAction],
  [[0, 0, 0, 0, 1, 0, 0], unblockTakenBack],
  [[0, 0, 1, 0, 0, 0, 0], sameWordsTwice],
  [[2, 1, 1, 0, 0, 5, 1], carelessness({ which })],
  [[1, 1, 1, 0, 0, 7, 0], fc.tuple(post(), carelessness(LATEST))],
  [[0, 0, 0, 0, 0, 2, 0], narrowedThenCareless],
  [[1, 1, 0, 0, 0, 4, 0], qpost],
  [[1, 0, 0, 0, 0, 3, 0], keptAndQueuedAgain],
  [[0, 0, 0, 0, 0, 1, 0], step("editLocalOnly", { which })],
  [[1, 0, 0, 0, 0, 1, 1], propose],
  [[1, 0, 0, 0, 0, 2, 1], step("approve")],
  [[1, 0, 0, 0, 0, 2, 0], approvedThenChanged],
  [[0, 0, 0, 0, 0, 1, 0], fc.tuple(post(exactly({ visibility: "default" })), changeDefault)],
  [[0, 0, 0, 0, 0, 0, 3], letter],
  [[0, 0, 0, 0, 0, 0, 3], fc.tuple(letter, carelessness({ ...LATEST, ...OF_LETTERS }))],
  [[0, 0, 0, 0, 0, 0, 4], carelessness({ which, ...OF_LETTERS })],
  [[0, 0, 0, 0, 0, 0, 2], step("openLetter", { which, key: anyOf("encrypt", "visibility") })],
  [[0, 0, 0, 0, 0, 0, 2], step("requeueLetter", { which, slip })],
];

export const steps = fc.oneof(
  ...WEIGHTS[0][0].map((_, theme) => {
    const anyStep = fc.oneof(
      ...WEIGHTS.map(([weights, arbitrary]) => ({ weight: weights[theme], arbitrary })),
    );
    const schedule = fc.array(anyStep, { minLength: 1, maxLength: 16, size: "max" });
    // Each post needs a sentence of its own.
    return schedule.map((chosen) => chosen.flat().slice(0, SENTENCES.length));
  }),
);
