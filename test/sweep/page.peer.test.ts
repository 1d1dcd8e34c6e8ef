import { join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { runCommand, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

test("the report plots any figure against any parameter, and keeps values as text", async () => {
  const script = 'lassign $argv x kind; puts "double [expr {2 * $x}]\\nlength [string length $kind]"';
  const folder = scratchFolder({ "s.tcl": script });
  runCommand(["sweep", "--arg", "x=1:3", "--arg", "kind=a,</script><b>", "--seeds", "2", "s.tcl"], folder);
  const page = await openPage(join(folder, "sweep-results/report.html"));
  async function legendAtRightEnd(): Promise<string[]> {
    const { x, y, width } = (await page.locator(".u-over").boundingBox())!;
    await page.mouse.move(x + width - 3, y + 50, { steps: 2 });
    await expect.poll(() => page.locator(".u-value").first().textContent(), { timeout: 60_000 }).not.toBe("");
    return page.locator(".u-series:not(.edge) .u-value").allTextContents();
  }
  expect(await legendAtRightEnd()).toEqual(["3", "6 ± 0", "6 ± 0"]);
  await page.getByLabel("plot", { exact: true }).selectOption("length");
  await page.getByLabel("against", { exact: true }).selectOption("kind");
  expect(await legendAtRightEnd()).toEqual(["</script><b>", "12 ± 0"]);
  expect(await page.locator("#means tbody tr").count()).toBe(6);
  expect(await page.locator("b").count()).toBe(0);
});

test("the report marks where packets give way to fluid", async () => {
  const folder = scratchFolder({ "s.tcl": steadyStream('$ns at 3 "$cbr start"; $ns at $argv exit') });
  runCommand(["sweep", "--arg", "end=1e3,1e4,1e5,1e6", "--until", "5", "--seeds", "2", "s.tcl"], folder);
  const page = await openPage(join(folder, "sweep-results/report.html"));
  expect(await page.locator("#plot").textContent()).toMatch(/packet noise.*Dashed lines mark/);
  const carriers = await page.locator("#means tbody td:last-child").allTextContents();
  expect(carriers).toEqual(["packets", "packets", "fluid", "fluid"]);
});
