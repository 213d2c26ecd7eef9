// Stands in for node:assert in signal-exit, which only checks that proper-lockfile gives it a function.
// Loading the real one opens the standard error stream, and with it Node's streams, at every start.
exports.equal = () => {};
