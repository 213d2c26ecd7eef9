// Stands in for undici's index in our bundles. The index would install undici as the dispatcher of the whole
// process, which changes the `fetch` of a program that imports the library. It also loads much that we never use.
import connect from "undici/lib/api/api-connect.js";
import Client from "undici/lib/dispatcher/client.js";

Client.prototype.connect = connect;

export { FormData } from "undici/lib/web/fetch/formdata.js";
export { Client };
