// Stands in for undici's global.js, which installs a dispatcher for the whole process as it loads.
// We give each WebSocket its own.
exports.getGlobalDispatcher = () => undefined;
