import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

let browser: Browser | undefined;
afterAll(() => browser?.close(), 60_000);

/** Opens a file in Chromium. The test then fails on any console error, dialog or request for another file. */
export async function openPage(path: string, colorScheme: "light" | "dark" = "light"): Promise<Page> {
  browser ??= await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  const page = await browser.newPage({ colorScheme, viewport: { width: 1200, height: 900 } });
  const url = pathToFileURL(path).href;
  const faults: string[] = [];
  page.setDefaultTimeout(120_000);
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  }, 60_000);
  await page.goto(url);
  return page;
}
