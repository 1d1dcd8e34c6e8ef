import { statSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { type Files, projectPath, runCommand, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

const POLL = { timeout: 60_000 };

function report(words: string[], files?: Files): string {
  const run = runCommand(["--report", "r.html", ...words], scratchFolder(files));
  expect(run.exitCode, run.stderr).toBe(0);
  return join(run.folder, "r.html");
}

function picture(canvas: Locator): Promise<string> {
  return canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
}

/** The box around what is drawn on the network's canvas. */
async function drawnSize(page: Page): Promise<{ width: number; height: number }> {
  return page.locator(".network[data-settled] canvas").evaluate((canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    const [columns, rows] = [new Set<number>(), new Set<number>()];
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
      if (data[4 * pixel + 3] === 0) continue;
      columns.add(pixel % canvas.width);
      rows.add(Math.floor(pixel / canvas.width));
    }
    return { width: columns.size, height: rows.size };
  });
}

let example: string;
beforeAll(() => void (example = report([projectPath("examples/bottleneck.tcl")])), 120_000);

test("the slider recolours the links, and plays", async () => {
  const page = await openPage(example);
  const canvas = page.locator(".network[data-settled] canvas");
  const whole = await picture(canvas);
  await page.getByRole("slider").fill("1");
  expect(await page.locator("output").textContent()).toBe("100 ms");
  expect(await picture(canvas)).not.toBe(whole);
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(async () => Number(await page.getByRole("slider").inputValue()), POLL).toBeGreaterThan(5);
  await page.getByRole("button", { name: "Pause" }).click();
});

test("the wheel enlarges the network, and a double click puts it back", async () => {
  const page = await openPage(example);
  const before = await drawnSize(page);
  await page.locator(".network canvas").hover();
  await page.mouse.wheel(0, -200);
  await expect.poll(async () => (await drawnSize(page)).width, POLL).toBeGreaterThan(1.3 * before.width);
  await page.locator(".network canvas").dblclick({ position: { x: 5, y: 5 } });
  expect(await drawnSize(page)).toEqual(before);
});

test("the plots share their cursor and their zoom", async () => {
  const page = await openPage(example);
  const first = page.locator(".u-over").first();
  await first.scrollIntoViewIfNeeded();
  const { x, y, width } = (await first.boundingBox())!;
  const lastTime = page.locator(".u-legend").last().locator(".u-value").first();
  async function expectTimeAt(share: number, seconds: number): Promise<void> {
    await page.mouse.move(x + share * width, y + 20);
    await expect.poll(async () => parseFloat((await lastTime.textContent())!), POLL).toBeCloseTo(seconds, 0);
  }
  await expectTimeAt(0.2, 6);
  await page.mouse.down();
  await page.mouse.move(x + 0.4 * width, y + 20, { steps: 3 });
  await page.mouse.up();
  await expectTimeAt(0.5, 9);
  await page.mouse.dblclick(x + 30, y + 20);
  await expectTimeAt(0.6, 18);
});

test("the tables sort, and choose what is plotted", async () => {
  const page = await openPage(example, "dark");
  const firstName = page.locator("#flows .table tbody td").first();
  await page.getByRole("button", { name: "delivered" }).click();
  expect(await firstName.textContent()).toMatch(/^(near|far) > server/);
  await page.getByRole("button", { name: "delivered" }).click();
  expect(await firstName.textContent()).toBe("video > server (fid 3)");
  const legend = page.locator("#flows .u-legend").first();
  expect(await legend.textContent()).toContain("video");
  await firstName.getByRole("checkbox").click();
  expect(await legend.textContent()).not.toContain("video");
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(17, 21, 27)");
});

test.each([
  ["right", true],
  ["down", false],
])("orient %s lays the link out that way", async (hint, isWide) => {
  const script = steadyStream(`$ns duplex-link-op $a $b orient ${hint}; $ns at 4 exit`);
  const { width, height } = await drawnSize(await openPage(report(["s.tcl"], { "s.tcl": script })));
  expect(isWide ? width / height : height / width).toBeGreaterThan(3);
});

test("labels, names and warnings stay text", async () => {
  const script = steadyStream(
    "$a label {</script><b>}; $b label {<!--<script>}; $udp set packetsize_ 1; $ns at 4 exit",
  );
  const page = await openPage(report(["<b>.tcl", "<img src=x>"], { "<b>.tcl": script }));
  expect(await page.locator("#flows .table tbody td").first().textContent()).toBe(
    "</script><b> > <!--<script> (fid 7)",
  );
  expect(await page.locator("h1").textContent()).toBe("<b>.tcl <img src=x>");
  expect(await page.locator("#warnings").textContent()).toContain("<b>.tcl:");
  expect(await page.locator("b, img").count()).toBe(0);
});

test("a script with no network still gets a page", async () => {
  const page = await openPage(report(["s.tcl"], { "s.tcl": "exit" }));
  expect(await page.locator("#flows").textContent()).toContain("nothing was sent");
});

test("10,000 routers stay under 10 MB, and can be zoomed", async () => {
  const path = report(["--until", "3", projectPath("bench/mesh.tcl"), "random", "10000"]);
  expect(statSync(path).size).toBeLessThan(10e6);
  const page = await openPage(path);
  expect((await drawnSize(page)).width).toBeGreaterThan(300);
  const canvas = page.locator(".network canvas");
  const before = await picture(canvas);
  await canvas.hover();
  await page.mouse.wheel(0, -600);
  await expect.poll(async () => (await picture(canvas)) === before, POLL).toBe(false);
  expect(await page.locator("#links .table tbody tr").count()).toBe(10);
});
