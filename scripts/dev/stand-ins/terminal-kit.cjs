// Stands in for terminal-kit's index, which finds its files at run time and so cannot be bundled.
// This has the keys and the cursor, and leaves out the widgets and the picture decoders.
// Its files require the index in turn, so each part is added to the object that they already hold.
Object.assign(exports, require("terminal-kit/lib/misc.js"), require("terminal-kit/lib/detectTerminal.js"));
exports.chroma = require("chroma-js");
exports.Palette = require("terminal-kit/lib/Palette.js");
exports.createTerminal = require("terminal-kit/lib/Terminal.js").create;
