// Prints the size of the demo, and whose code it is: node size.mjs WITH_NAMES.wasm SHIPPED.wasm
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const [named, shipped] = process.argv.slice(2).map((path) => readFileSync(path));
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(2)} MB`;
console.log(`Shipped: ${megabytes(shipped.length)}, gzipped ${megabytes(gzipSync(shipped).length)}`);

let at = 8;
const number = () => {
  let value = 0;
  for (let scale = 1; ; scale *= 128) {
    value += (named[at] & 127) * scale;
    if (named[at++] < 128) return value;
  }
};
const text = () => {
  const length = number();
  return named.toString("utf8", at, (at += length));
};
// Calls `read` inside each section from here to `end`.
const sections = (end, read) => {
  while (at < end) {
    const [id, size] = [named[at++], number()];
    const next = at + size;
    read(id, next);
    at = next;
  }
};

const [CUSTOM, CODE, FUNCTION_NAMES] = [0, 10, 1];
const [sizes, names] = [[], []];
let features = "";
sections(named.length, (id, end) => {
  const title = id === CUSTOM && text();
  if (id === CODE) {
    for (let count = number(); count--; at += sizes.at(-1)) sizes.push(number());
  } else if (title === "target_features") {
    features = named.toString("utf8", at, end);
  } else if (title === "name") {
    sections(end, (id) => {
      for (let count = id === FUNCTION_NAMES ? number() : 0; count--; ) names[number()] = text();
    });
  }
});
// Imported functions come first, and have no code.
const own = names.slice(-sizes.length);
for (const word of ["bevy_align", "egui|epaint", "toml_"]) {
  const total = sizes.reduce((sum, size, index) => sum + (own[index]?.match(word) ? size : 0), 0);
  console.log(`Functions that name ${word}: ${megabytes(total)}`);
}
console.log(`simd128: ${features.includes("simd128") ? "used" : "not used"}`);
