// Uses the built demo as a visitor would: node check.mjs FOLDER [PICTURE.png]
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";

const [folder, picture] = process.argv.slice(2);
// Software rendering takes seconds a frame.
const PATIENCE = 300_000;
// Where the panel has these, in a window of 1280 x 720.
const PRESET_60 = [234, 278];
const SAVE = [36, 610];

const types = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
const server = createServer(async ({ url }, response) => {
  const path = new URL(url === "/" ? "/index.html" : url, "http://localhost").pathname;
  const body = await readFile(join(folder, path)).catch(() => null);
  response.writeHead(body ? 200 : 404, { "content-type": types[extname(path)] ?? "application/octet-stream" });
  response.end(body);
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
});
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(PATIENCE);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    // Bevy logs its errors at the ordinary level, with a label.
    if (message.type() === "error" || message.text().includes("%cERROR")) errors.push(message.text());
  });
  await page.addInitScript(() => addEventListener("aligned", (event) => (window.table = event.detail)));

  const frames = async (count) => {
    while (count--) await page.evaluate(() => new Promise(requestAnimationFrame));
  };
  const click = async (at) => {
    await page.mouse.move(...at);
    await frames(2);
    // Press and release in one frame: egui takes a press as long as these frames for a drag.
    await Promise.all([page.mouse.down(), page.mouse.up()]);
    await frames(2);
  };
  const group = async (name) => {
    const line = (await page.evaluate("table")).split("\n").find((it) => it.startsWith(`${name} `));
    const [, misses, slope, tilt] = line.slice(name.length).match(/[\d.]+/g).map(Number);
    return { misses, slope, tilt };
  };

  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.waitForFunction("window.table?.includes('pine')");
  await frames(8);
  if (picture) await page.screenshot({ path: picture });
  assert.equal(await page.locator("#status").count(), 0, "the loading message is gone");
  assert.deepEqual(await page.locator("canvas").boundingBox(), { x: 0, y: 0, width: 1280, height: 720 });
  for (const [percent, tilt] of [[0, 0], [30, 9], [60, 18], [100, 30]]) {
    assert.deepEqual(await group(`row at ${percent}`), { misses: 0, slope: 30, tilt });
  }

  const before = await group("pine");
  await click(PRESET_60);
  await frames(2);
  const after = await group("pine");
  assert.ok(Math.abs(after.tilt - 2 * before.tilt) < 0.2, `pines lean ${before.tilt}°, then ${after.tilt}°`);

  const [download] = await Promise.all([page.waitForEvent("download"), click(SAVE)]);
  assert.equal(download.suggestedFilename(), "demo.align.toml");
  assert.match(await readFile(await download.path(), "utf8"), /\[pine\]\npercent = 60/);
  assert.deepEqual(errors, []);
  console.log("The demo works in the browser.");
} finally {
  await browser.close();
  server.close();
}
