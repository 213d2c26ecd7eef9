// Stands in for signal-exit in the library. proper-lockfile would use that to install signal handlers, which
// are the host program's business. A lock that a signal leaves behind has a dead owner, and is taken at once.
module.exports = (release) => process.once("exit", release);
