// Uses the built demo as a visitor would: node check.mjs FOLDER [FOLDER FOR PICTURES]
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";

const [folder, pictures] = process.argv.slice(2);
const PATIENCE = 300_000;
const PROFILES = "/assets/demo.align.toml";
// Where the panel has these, in a window of 1280 x 720.
const SEARCH = [150, 62];
const FIRST_ROW = [100, 84];
const PRESET_60 = [234, 278];
const PRESET_100 = [284, 278];
const COPY = [153, 589];
const SAVE = [36, 610];
const RELOAD = [86, 610];
const RELOAD_OF_FAILED = [86, 568];
// And these, in one of 390 x 844.
const UNFOLD = [29, 29];
const BEACON_AT_30 = [143, 480];
const PHONE_PRESET_60 = [234, 320];

// What the server sends in place of the folder's file. `null` is a 404.
const replaced = new Map();
const types = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
const server = createServer(async ({ url }, response) => {
  const path = new URL(url === "/" ? "/index.html" : url, "http://localhost").pathname;
  const body = replaced.has(path) ? replaced.get(path) : await readFile(join(folder, path)).catch(() => null);
  // With a date this old and no other header, a browser keeps a file for months.
  const cached = body ? { "last-modified": "Wed, 01 Jan 2020 00:00:00 GMT" } : {};
  response.writeHead(body ? 200 : 404, { "content-type": types[extname(path)] ?? "text/plain", ...cached });
  response.end(body);
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));

// A page has no clipboard on plain HTTP, unless it is localhost. This name is the same server.
const INSECURE = "demo.test";
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--no-proxy-server",
    `--host-resolver-rules=MAP ${INSECURE} 127.0.0.1`,
  ],
});

// Runs in the page. Software rendering takes seconds a frame, so nothing is drawn but for a picture.
function drawOnlyOnDemand() {
  const gl = WebGL2RenderingContext.prototype;
  for (const name of Object.getOwnPropertyNames(gl).filter((it) => /^(draw(Arrays|Elements)|blit|clearBuffer)/.test(it))) {
    const draw = gl[name];
    gl[name] = function (...all) {
      if (window.isDrawing) draw.apply(this, all);
    };
  }
}

// Opens the demo with a cache of its own, and runs `steps` on it.
async function visit(title, { host = "127.0.0.1", ...options }, steps) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  page.setDefaultTimeout(PATIENCE);
  const errors = [];
  const dialogs = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    // Bevy logs its errors at the ordinary level, with a label.
    if (message.type() === "error" || message.text().includes("%cERROR")) errors.push(message.text());
  });
  page.on("dialog", (dialog) => {
    dialogs.push(`${dialog.type()} ${dialog.defaultValue()}`.trim());
    dialog.accept();
  });
  await page.addInitScript(() => addEventListener("aligned", (event) => (window.table = event.detail)));
  await page.addInitScript(drawOnlyOnDemand);

  const frames = async (count) => {
    while (count--) await page.evaluate(() => new Promise(requestAnimationFrame));
  };
  const click = async (at) => {
    await page.mouse.move(...at);
    await frames(2);
    // Press and release in one frame: egui takes a press as long as these frames for a drag.
    await Promise.all([page.mouse.down(), page.mouse.up()]);
    await frames(4);
  };
  const group = async (name) => {
    const line = (await page.evaluate("table")).split("\n").find((it) => it.startsWith(`${name} `));
    const [, misses, slope, tilt] = line.slice(name.length).match(/[\d.]+/g).map(Number);
    return { misses, slope, tilt };
  };
  const shown = async (name) => {
    await page.waitForFunction((name) => window.table?.includes(name), name);
    await frames(8);
  };
  const screenshot = async (options) => {
    await page.evaluate("window.isDrawing = true");
    await frames(2);
    return page.screenshot(options).finally(() => page.evaluate("window.isDrawing = false"));
  };
  const picture = async (name) => pictures && screenshot({ path: join(pictures, `${name}.png`) });

  await page.goto(`http://${host}:${server.address().port}/`);
  await steps({ page, errors, dialogs, frames, click, group, shown, screenshot, picture });
  await page.close();
  replaced.clear();
  console.log(`ok: ${title}`);
}

const assertNear = (value, right) => assert.ok(Math.abs(value - right) < 0.2, `${value} is not ${right}`);

async function tuningAndSaving({ page, errors, dialogs, frames, click, group, shown, picture }) {
  const save = async () => {
    const [download] = await Promise.all([page.waitForEvent("download"), click(SAVE)]);
    assert.equal(download.suggestedFilename(), "demo.align.toml");
    return readFile(await download.path(), "utf8");
  };
  const reload = async () => {
    await Promise.all([page.waitForResponse((it) => it.url().endsWith(PROFILES)), click(RELOAD)]);
    await frames(10);
  };

  await shown("pine");
  await picture("desktop");
  assert.equal(await page.locator("#status").count(), 0, "the loading message is gone");
  assert.deepEqual(await page.locator("canvas").boundingBox(), { x: 0, y: 0, width: 1280, height: 720 });
  for (const [percent, tilt] of [[0, 0], [30, 9], [60, 18], [100, 30]]) {
    assert.deepEqual(await group(`row at ${percent}`), { misses: 0, slope: 30, tilt });
  }
  const at30 = (await group("pine")).tilt;
  const assertPinesAt = async (percent) => assertNear((await group("pine")).tilt, (at30 * percent) / 30);

  await click(PRESET_60);
  await assertPinesAt(60);
  const file = await save();
  assert.match(file, /\[pine\]\npercent = 60/);
  await picture("downloaded");
  await reload();
  await assertPinesAt(60);
  assert.equal(await save(), file, "a download can be had again");

  replaced.set(PROFILES, file);
  await page.reload();
  await shown("pine");
  await assertPinesAt(60);
  assert.deepEqual(dialogs, [], "all edits had been downloaded");

  replaced.set(PROFILES, file.replace("percent = 60", "percent = 15"));
  await reload();
  await assertPinesAt(15);

  await click(PRESET_100);
  await page.reload();
  assert.deepEqual(dialogs, ["beforeunload"]);
  await shown("pine");
  assert.deepEqual(errors, []);
}

async function keysAndClipboard({ page, errors, frames, click, group, shown, picture }) {
  // A key is held over some frames, since bevy_egui reads Ctrl once in each.
  const shortcut = async (key) => {
    await page.keyboard.down("Control");
    await frames(2);
    await page.keyboard.press(key);
    await frames(3);
    await page.keyboard.up("Control");
    await frames(2);
  };
  await shown("pine");
  await click(COPY);
  await picture("copied");
  assert.match(await page.evaluate("navigator.clipboard.readText()"), /^AlignToNormal::from_percent\(30\.0\)/);
  await page.keyboard.press("Escape");

  // A headless browser has no use for these keys, but it shows whether it would get them.
  await page.evaluate(() => {
    window.keys = [];
    addEventListener("keydown", (event) => keys.push(event), { capture: true });
  });
  for (const key of ["F5", "F12", "Control+r", "x"]) await page.keyboard.press(key);
  const swallowed = await page.evaluate("keys.filter((it) => it.defaultPrevented).map((it) => it.key)");
  assert.deepEqual(swallowed, ["Control", "x"]);

  await page.evaluate("navigator.clipboard.writeText('row at 30')");
  await click(SEARCH);
  await shortcut("v");
  await click(FIRST_ROW);
  await click(PRESET_60);
  assert.equal((await group("row at 30")).tilt, 18);
  await page.mouse.move(900, 600);
  await shortcut("z");
  assert.equal((await group("row at 30")).tilt, 9);
  assert.deepEqual(errors, []);
}

async function noClipboard({ errors, dialogs, click, shown, picture }) {
  await shown("pine");
  await click(COPY);
  await picture("no-clipboard");
  assert.match(dialogs.join(), /^prompt AlignToNormal::from_percent\(30\.0\)\.with_snap/);
  assert.deepEqual(errors, []);
}

async function missingLevel({ page }) {
  await page.getByText(/hillside\.glb.*not found/i).waitFor();
}

async function typo({ click, shown, picture }) {
  await shown("row at 30");
  await picture("typo");
  replaced.clear();
  await click(RELOAD_OF_FAILED);
  await shown("pine");
}

async function phone({ page, errors, frames, group, shown, screenshot, picture }) {
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...fingers) =>
    screen.send("Input.dispatchTouchEvent", { type, touchPoints: fingers.map(([x, y]) => ({ x, y })) });
  const tap = async (at) => {
    await Promise.all([touch("touchStart", at), touch("touchEnd")]);
    await frames(8);
  };
  const scene = () => screenshot({ clip: { x: 0, y: 200, width: 390, height: 400 } });
  const assertMovesCamera = async (from, to) => {
    const before = await scene();
    for (const step of [["touchStart", ...from], ["touchMove", ...to], ["touchEnd"]]) {
      await touch(...step);
      await frames(3);
    }
    assert.ok(!before.equals(await scene()), "the camera has moved");
  };

  await shown("pine");
  await picture("phone");
  await tap(BEACON_AT_30);
  await tap(UNFOLD);
  await picture("phone-unfolded");
  await tap(PHONE_PRESET_60);
  assert.equal((await group("row at 30")).tilt, 18);
  await tap(UNFOLD);
  assert.ok((await scene()).equals(await scene()), "the scene is still");
  await assertMovesCamera([[100, 650]], [[200, 650]]);
  await assertMovesCamera([[150, 650], [250, 650]], [[100, 650], [300, 650]]);
  assert.deepEqual(errors, []);
}

try {
  await visit("tuning, saving and reloading", {}, tuningAndSaving);
  await visit("keys and the clipboard", { permissions: ["clipboard-read", "clipboard-write"] }, keysAndClipboard);
  await visit("no clipboard", { host: INSECURE }, noClipboard);
  replaced.set("/assets/hillside.glb", null);
  await visit("a level that is missing", {}, missingLevel);
  replaced.set(PROFILES, "[pine]\nprecent = 30\n");
  await visit("a typo in the profiles", {}, typo);
  // No scale factor is emulated, since Chromium would not then report the canvas's true size.
  const viewport = { width: 390, height: 844 };
  await visit("a phone", { viewport, hasTouch: true, isMobile: true }, phone);
  console.log("The demo works in the browser.");
} finally {
  await browser.close();
  server.close();
}
