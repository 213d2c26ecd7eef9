export { serveRelay } from "../../net/relay/serve.ts";
