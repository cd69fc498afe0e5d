// Uses the page as a reader does: by mouse, by search and by keyboard. Start it with ./run.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const SHOP = [
  ...["schema", "helpers.lib", "app", "overlays"].map((name) => `--file=examples/kubernetes-app/${name}.yml`),
  "--data-value=environment=production",
];
const directory = mkdtempSync(join(tmpdir(), "dicta-page-"));
let browser;

before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser?.close();
  rmSync(directory, { recursive: true });
});

/** Opens the page of a render. The test fails if the page has an error, or asks for any resource. */
async function open(t, args, { input = "", colorScheme = "light" } = {}) {
  const file = join(directory, "page.html");
  const options = { input, maxBuffer: Infinity };
  writeFileSync(file, execFileSync(process.env.DICTA, ["render", ...args, "-o", "html"], options));
  const url = pathToFileURL(file).href;

  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, colorScheme });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });

  await page.goto(url);
  return page;
}

const textOf = (page, selector) => page.locator(selector).first().textContent();
const chosen = async (page, pane) => (await textOf(page, `#${pane} .chosen .content`)).trim();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

test("a click shows a field's history, and a click on a step its source", async (t) => {
  const page = await open(t, SHOP);
  await page.locator("#output .line", { hasText: "replicas: 3" }).click();

  assert.equal(await textOf(page, "#history h2"), "spec.replicas");
  const steps = page.locator(".step > span:first-child");
  assert.deepEqual(await steps.allTextContents(), ["Set to 1 by template", "Changed to 3 by overlay"]);
  assert.equal(await chosen(page, "source"), "replicas: 3");

  await steps.first().click();
  assert.match(await textOf(page, "#source-name"), /app\.yml/);
  assert.equal(await chosen(page, "source"), "replicas: 1");
});

test("the keyboard leads from a search to the flag behind a field", async (t) => {
  const page = await open(t, SHOP);
  await press(page, "/");
  await page.keyboard.type("NAMESPACE: prod");
  assert.equal(await textOf(page, "#matches"), "1 of 2");
  await press(page, "Enter");
  assert.equal(await textOf(page, "#matches"), "2 of 2");
  assert.match(await textOf(page, "#current"), /^Service/);
  assert.deepEqual(await page.locator(".chosen mark").allTextContents(), ["namespace: ", "prod"]);

  await press(page, "Escape", "ArrowRight", "ArrowDown", "ArrowDown");
  assert.match(await textOf(page, ".link"), /which is data\.values\.environment/);
  assert.match(await chosen(page, "source"), /^environment=\*+$/);

  await press(page, "ArrowLeft", "ArrowLeft");
  assert.equal(await chosen(page, "output"), "metadata:");
  await press(page, "[", "[", "ArrowDown", "ArrowDown");
  assert.equal(await chosen(page, "output"), "kind: Deployment");
});

test("a search narrows the list of documents, and takes its text literally", async (t) => {
  const page = await open(t, SHOP);
  await page.fill("#search", "targetPort");
  assert.deepEqual(await page.locator("nav button:visible").allTextContents(), ["Serviceshop"]);

  await page.fill("#search", ".*(");
  assert.equal(await textOf(page, "#matches"), "No match");
});

test("a long output has only the lines in view, and all can be reached", async (t) => {
  const input = "#@ for n in range(400):\n--- #@ {'k%d' % k: n for k in range(50)}\n#@ end";
  const page = await open(t, ["-f", "-"], { input });
  assert.match(await textOf(page, "#summary"), /400 documents.*20,399 lines/);

  await press(page, "End");
  assert.equal(await chosen(page, "output"), "k49: 399");
  const { y } = await page.locator("#output .chosen").boundingBox();
  assert.ok(y > 0 && y < 720, `the last line is at ${y}`);
  assert.ok((await page.locator("#output .line").count()) < 100);
});

test("a user's text stays text", async (t) => {
  const text = "<!--<script></script><b id=x>&amp;{script}";
  const input = `kind: '${text}'\nmetadata:\n  name: '${text}'\n'${text}': 1\n`;
  const page = await open(t, ["-f", "-", "--show-values"], { input });

  for (const place of ["#output", "#source", "#history", "#current", "nav"]) {
    assert.ok((await textOf(page, place)).includes(text), place);
  }
  assert.equal(await page.locator("b").count(), 0);
});

test("the colours follow the system, until the button is used", async (t) => {
  const page = await open(t, SHOP, { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

  assert.equal(await background(), "rgb(20, 23, 28)");
  await page.click("#theme");
  assert.equal(await background(), "rgb(255, 255, 255)");
});

test("an empty output is a page too", async (t) => {
  const page = await open(t, ["-f", "-"]);
  assert.match(await textOf(page, "#summary"), /^0 documents/);
});
