// A slow link made of real parts, so that TCP's slow start, acknowledgements and retransmissions count.
//
//     client namespace | veth - bridge - tap ~ wirefilter ~ tap - bridge - veth | server namespace
//
// wirefilter delays and drops packets, since not every kernel has netem. `tc tbf` on the taps limits the rate.
// The namespaces are connected to nothing else.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";

export const SERVER_NAME = "example.test";
export const ADDRESSES = { client: "192.0.2.1", server: "192.0.2.2" };
const PROGRAMS = ["ip", "tc", "vde_switch", "wirefilter"];
/** A modem's buffer holds a second of traffic, but never just a handful of packets. */
const BUFFER = { seconds: 1, leastBytes: 32_000 };
const LISTEN = `const listener = require("net").createServer().listen(443, () =>
  process.send("listening", listener, () => process.exit()))`;

const namespace = (role) => `msync-bench-${process.pid}-${role}`;
const ip = (words) => execFileSync("ip", words.split(" "), { stdio: "pipe", encoding: "utf8" });
const inside = (role, words) => ["netns", "exec", namespace(role), ...words];

/** Why there can be no such link on this machine, if that is so. */
export function obstacle() {
  const missing = PROGRAMS.filter((name) => spawnSync("sh", ["-c", `command -v ${name}`]).status !== 0);
  if (missing.length > 0) {
    return `${missing.join(", ")} not found (Debian: iproute2, vde-switch, vde-wirefilter)`;
  }
  const name = namespace("probe");
  try {
    ip(`netns add ${name}`);
    ip(`-n ${name} tuntap add mode tap probe`);
    ip(`netns exec ${name} tc qdisc add dev probe root tbf rate 1mbit burst 1600 limit 1600`);
    return undefined;
  } catch (error) {
    return `no network namespace with a tap device can be made; that takes root (${String(error.stderr).trim()})`;
  } finally {
    spawnSync("ip", ["netns", "delete", name]);
  }
}

/**
 * Puts the simulated server at the far end of a link, and gives `work` the words that run a command at the near
 * end. It also gets those for the far end, and a count of the packets' bytes. All is removed afterwards, also after Ctrl-C.
 */
export async function withKernelLink(server, link, work) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "msync-link-"));
  const children = [];
  const remove = () => {
    for (const child of children) child.kill("SIGKILL");
    for (const role of ["client", "wire", "server"]) spawnSync("ip", ["netns", "delete", namespace(role)]);
    fs.rmSync(folder, { recursive: true, force: true });
  };
  const onSignal = () => process.exit(130);
  process.once("exit", remove).once("SIGINT", onSignal).once("SIGTERM", onSignal);
  let listener;
  try {
    layCables(link);
    await startWire(link, folder, children);
    listener = await listenInside("server");
    listener.on("connection", (socket) => server.listener.emit("connection", socket));
    // `ip netns exec` gives the command mounts of its own, so the machine's /etc/hosts stays as it is.
    fs.writeFileSync(`${folder}/hosts`, `${ADDRESSES.server} ${SERVER_NAME}\n`);
    const withHosts = ["sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"', `${folder}/hosts`];
    const at = (role) => ["ip", ...inside(role, withHosts)];
    return await work(at("client"), { atFarEnd: at("server"), bytesOnWire });
  } finally {
    listener?.close();
    process.off("exit", remove).off("SIGINT", onSignal).off("SIGTERM", onSignal);
    remove();
  }
}

/** Both ways, with the headers of IP and TCP but not of Ethernet. */
function bytesOnWire() {
  const [{ stats64 }] = JSON.parse(ip(`-s -j -n ${namespace("client")} link show eth0`));
  return stats64.rx.bytes + stats64.tx.bytes - 14 * (stats64.rx.packets + stats64.tx.packets);
}

function layCables({ bitsPerSecond }) {
  const wire = namespace("wire");
  const buffer = Math.max(BUFFER.leastBytes, (BUFFER.seconds * bitsPerSecond) / 8);
  const mac = (role) => `02:00:00:00:00:0${role === "client" ? 1 : 2}`;
  ip(`netns add ${wire}`);
  for (const [role, peer] of [
    ["client", "server"],
    ["server", "client"],
  ]) {
    const host = namespace(role);
    ip(`netns add ${host}`);
    ip(`-n ${wire} link add to-${role} type veth peer name eth0 address ${mac(role)} netns ${host}`);
    ip(`-n ${wire} link add br-${role} type bridge`);
    ip(`-n ${wire} tuntap add mode tap tap-${role}`);
    for (const port of ["to", "tap"]) ip(`-n ${wire} link set ${port}-${role} master br-${role}`);
    for (const device of ["to", "tap", "br"]) ip(`-n ${wire} link set ${device}-${role} addrgenmode none`);
    for (const device of ["to", "tap", "br"]) ip(`-n ${wire} link set ${device}-${role} up`);
    ip(
      `netns exec ${wire} tc qdisc add dev tap-${role} root tbf rate ${bitsPerSecond} burst 1600 limit ${buffer}`,
    );
    ip(`-n ${host} link set eth0 addrgenmode none`);
    ip(`-n ${host} address add ${ADDRESSES[role]}/24 dev eth0`);
    // One packet for each segment, so that the count has every header.
    ip(`-n ${host} link set eth0 gso_max_segs 1 up`);
    ip(`-n ${host} link set lo up`);
    ip(`-n ${host} neighbour add ${ADDRESSES[peer]} lladdr ${mac(peer)} dev eth0`);
  }
}

async function startWire({ roundTripMs, lossPercent = 0 }, folder, children) {
  // Both programs end when their standard input does, so it is kept open.
  const start = (...words) =>
    children.push(spawn("ip", inside("wire", words), { stdio: ["pipe", "ignore", "ignore"] }));
  const hub = `${folder}/hub`;
  start("vde_switch", "--hub", "--tap", "tap-client", "--sock", hub);
  await until("vde_switch", () => fs.existsSync(`${hub}/ctl`));
  start("wirefilter", "-v", `${hub}:tap://tap-server`, "-d", `${roundTripMs / 2}`, "-l", `${lossPercent}`);
  const forwarding = () => ip(`-d -n ${namespace("wire")} link`).match(/state forwarding/g) ?? [];
  await until("wirefilter", () => forwarding().length === 4);
}

async function until(program, isReady) {
  for (let looks = 0; !isReady(); looks++) {
    if (looks > 200) throw new Error(`${program} did not start.`);
    await delay(50);
  }
}

/** A socket stays in the namespace where it was made, so a child makes it there and hands it over. */
async function listenInside(role) {
  const child = spawn("ip", inside(role, [process.execPath, "-e", LISTEN]), {
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const [, listener] = await once(child, "message", { signal: AbortSignal.timeout(30_000) });
  return listener;
}
