// Stands in for undici's index in src/net/websocket.ts alone. The WebSocket brings all of `fetch` along, which an
// ordinary sync should not have to load.
export { default as Client } from "undici/lib/dispatcher/client.js";
export { ping, WebSocket } from "undici/lib/web/websocket/websocket.js";
