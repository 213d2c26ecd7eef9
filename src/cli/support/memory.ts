import v8 from "node:v8";

/** For the commands that go through much data. */
export function keepMemoryLow(): void {
  // V8 would let the heap grow to four times what is live before it collects.
  v8.setFlagsFromString("--heap-growing-percent=25");
  // Optimising undici's WebAssembly takes 38 MB, and SQLite's 45 MB and 0.3 s. Neither gains much by it.
  v8.setFlagsFromString("--no-wasm-tier-up --no-wasm-dynamic-tiering");
}

/** For a program that stays open or reads the index. Collecting new objects early also frees the blocks of a list as soon as they are read. */
export function keepMemoryLowest(): void {
  keepMemoryLow();
  v8.setFlagsFromString("--semi-space-growth-factor=1");
}
