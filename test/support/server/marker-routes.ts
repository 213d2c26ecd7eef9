import { iso } from "./present.ts";
import { refuse } from "./read-routes.ts";

const TIMELINES = ["home", "notifications"];

function present({ world, user }, timelines) {
  const { markers: habits } = world.quirks;
  const entries = timelines.flatMap((name) => {
    const marker = user.markers?.[name];
    if (!marker) return [];
    const version = habits.countsVersions ? marker.version : 0;
    return [
      [
        name,
        { last_read_id: marker.id, version, updated_at: habits.time?.(marker.time) ?? iso(marker.time) },
      ],
    ];
  });
  return { json: Object.fromEntries(entries) };
}

function getMarkers(request) {
  const { answersAll } = request.world.quirks.markers;
  return present(request, answersAll ? TIMELINES : request.query.getAll("timeline[]"));
}

/** No server checks that the id exists, or that it is higher than the one before. */
function setMarkers(request) {
  const { world, user, body, encoding } = request;
  const { timelines, jsonOnly, answersAll, numbersOnly } = world.quirks.markers;
  const given = jsonOnly && encoding !== "json" ? {} : body;
  if (jsonOnly && Object.keys(given).some((name) => !TIMELINES.includes(name)))
    return refuse(400, "Invalid key");
  const names = timelines.filter((name) => given[name]?.last_read_id);
  for (const name of names) {
    const id = given[name].last_read_id;
    world.mark(name, numbersOnly ? (/^\d+/.exec(id)?.[0] ?? "0") : id, user.name);
    world.actions.push(`mark ${name} ${id}`);
  }
  return present(request, answersAll ? TIMELINES : names);
}

export const MARKER_ROUTES = [
  ["GET /api/v1/markers", "read:statuses", getMarkers],
  ["POST /api/v1/markers", "write:statuses", setMarkers],
];
