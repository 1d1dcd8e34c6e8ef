import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Server } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { projectPath, runCommand, runProgram, scratchFolder } from "../support/index.js";
import { journalled, runRows, SLOW_SQUARE, start, startCommand, type Started, until } from "./support.js";

const PASSWORD = "s3cret/word";

async function listening(): Promise<{ server: Server; port: number }> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, port: (server.address() as AddressInfo).port };
}

async function freePort(): Promise<number> {
  const { server, port } = await listening();
  await once(server.close(), "close");
  return port;
}

function urlOf(port: number, scheme = "redis", password = PASSWORD): string {
  return `${scheme}://:${encodeURIComponent(password)}@127.0.0.1:${port}/1`;
}

/** It keeps nothing on disk, so a restart loses all jobs. */
async function startRedis(port: number, ...options: string[]): Promise<Started> {
  const settings = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--requirepass", PASSWORD, ...options];
  const redis = start("redis-server", settings, scratchFolder());
  await until(() => redis.output().includes("Ready to accept"));
  return redis;
}

/** In an empty folder of its own, which also takes its temporary files. */
async function startWorker(
  url: string,
  options: string[] = [],
  env?: Record<string, string>,
): Promise<Started & { folder: string }> {
  const folder = scratchFolder();
  const worker = startCommand(["worker", "--redis", url, "--jobs", "1", "--lock", "3", ...options], folder, env);
  await until(() => worker.output().includes("ready") || worker.child.exitCode !== null);
  expect(worker.output()).toContain("ready");
  return { ...worker, folder };
}

async function startCluster(): Promise<{ port: number; url: string; redis: Started }> {
  const port = await freePort();
  return { port, url: urlOf(port), redis: await startRedis(port) };
}

function isBusy({ folder }: { folder: string }): boolean {
  return readdirSync(folder).some(
    (root) => root.startsWith("fluidns-worker") && readdirSync(join(folder, root)).length > 0,
  );
}

async function expectSquares(sweep: Started, folder: string, count: number): Promise<void> {
  expect(await sweep.ended, sweep.output()).toBe(0);
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  expect(runRows(folder).map(({ square }) => Number(square))).toEqual(numbers.map((number) => number ** 2));
  expect(journalled(folder).sort((a, b) => a - b)).toEqual(numbers);
}

test("two workers give the same table and files as a local sweep, and no password shows", async () => {
  const { url } = await startCluster();
  const workers = [await startWorker(url), await startWorker(url)];
  const script = "if {[lindex $argv 0] == 13} oops; puts [open note.txt w] $env(NOTE); source lib/net.tcl";
  const folder = scratchFolder({
    "s.tcl": script,
    "lib/net.tcl": readFileSync(projectPath("examples/red-dumbbell.tcl")),
  });
  const words = [
    "--arg",
    "13,40,80",
    "--set",
    "Queue/RED linterm_=10,20",
    "--seeds",
    "2",
    "--until",
    "5",
    "s.tcl",
    "10",
  ];
  const env = { NOTE: "carried" };
  const remote = runCommand(["sweep", "--redis", url, "--out", "remote", ...words], folder, { env });
  const local = runCommand(["sweep", "--out", "local", ...words], folder, { env });
  expect([remote.exitCode, local.exitCode]).toEqual([1, 1]);
  const [remoteRows, localRows] = ["remote", "local"].map((out) =>
    runRows(folder, out).map((row) => ({ ...row, wallSeconds: "" })),
  );
  expect(remoteRows).toEqual(localRows);
  expect(runRows(folder, "remote").filter(({ status }) => status === "ok")).toHaveLength(8);
  expect(remote.read("remote/means.csv")).toBe(local.read("local/means.csv"));
  expect(remote.read("remote/runs/12/note.txt")).toBe("carried\n");
  expect(remote.stdout + remote.stderr + workers.map(({ output }) => output()).join()).not.toContain("s3cret");
  expect(runProgram("grep", ["-r", "s3cret", "."], folder).stdout).toBe("");
});

test("workers are safe unless told otherwise", async () => {
  const { url } = await startCluster();
  const script = `puts "refused [expr {[catch {exec true}] + [catch {open {${projectPath("package.json")}}}] + ![info exists env([join {OWN ED} {}])]}]"`;
  const folder = scratchFolder({ "s.tcl": script });
  await startWorker(url, [], { OWNED: "1" });
  await startWorker(url, ["--unsafe", "--queue", "trusted"], { OWNED: "1" });
  runCommand(["sweep", "--redis", url, "--out", "safe", "s.tcl"], folder);
  runCommand(["sweep", "--queue", "trusted", "--out", "unsafe", "s.tcl"], folder, { env: { FLUIDNS_REDIS_URL: url } });
  expect(["safe", "unsafe"].map((out) => runRows(folder, out)[0].refused)).toEqual(["3", "0"]);
});

test("the run of a worker that is killed goes to another", async () => {
  const { url } = await startCluster();
  const doomed = await startWorker(url);
  const folder = scratchFolder({ "s.tcl": `if {$argv == 1} { after 3000 }; ${SLOW_SQUARE}` });
  const sweep = startCommand(["sweep", "--redis", url, "--arg", "1:4", "s.tcl"], folder);
  await until(() => isBusy(doomed));
  doomed.child.kill("SIGKILL");
  await startWorker(url);
  await expectSquares(sweep, folder, 4);
});

test("a restart of Redis that loses all jobs loses no row", async () => {
  const { port, url, redis } = await startCluster();
  await startWorker(url);
  const folder = scratchFolder({ "s.tcl": SLOW_SQUARE });
  const sweep = startCommand(["sweep", "--redis", url, "--arg", "1:16", "s.tcl"], folder);
  await until(() => journalled(folder).length >= 2);
  redis.child.kill("SIGKILL");
  await until(() => sweep.output().includes("trying again"));
  await startRedis(port);
  await expectSquares(sweep, folder, 16);
});

test("an interrupted sweep resumes, also one that waited for workers", async () => {
  const { url } = await startCluster();
  const folder = scratchFolder({ "s.tcl": SLOW_SQUARE });
  const words = ["sweep", "--redis", url, "--arg", "1:24", "s.tcl"];
  for (const signal of ["SIGINT", "SIGKILL"] as const) {
    const before = journalled(folder).length;
    const sweep = startCommand(words, folder);
    if (before === 0) await until(() => sweep.output().includes("waiting for workers")).then(() => startWorker(url));
    await until(() => journalled(folder).length >= before + 2);
    sweep.child.kill(signal);
    expect(await sweep.ended).toBe(signal);
  }
  await expectSquares(startCommand(words, folder), folder, 24);
});

test("a busy run that is longer than the lock is not taken for dead", async () => {
  const { url } = await startCluster();
  await Promise.all([1, 2].map(() => startWorker(url, ["--unsafe"])));
  const starts = join(scratchFolder(), "starts");
  const folder = scratchFolder({ "s.tcl": `set f [open {${starts}} a]; puts $f started; close $f; while 1 {}` });
  runCommand(["sweep", "--redis", url, "--timeout", "10", "s.tcl"], folder);
  expect(runRows(folder)).toMatchObject([{ status: "timeout" }]);
  expect(readFileSync(starts, "utf8")).toBe("started\n");
});

test("TLS works, and the server's certificate is checked", async () => {
  const folder = scratchFolder({ "s.tcl": SLOW_SQUARE });
  const request =
    "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  expect(runProgram("openssl", request.split(" "), folder).exitCode).toBe(0);
  const [certificate, key] = ["cert.pem", "key.pem"].map((name) => join(folder, name));
  const port = await freePort();
  await startRedis(
    0,
    "--tls-port",
    String(port),
    "--tls-cert-file",
    certificate,
    "--tls-key-file",
    key,
    "--tls-auth-clients",
    "no",
  );
  const words = ["sweep", "--redis", urlOf(port, "rediss"), "--arg", "1,2", "s.tcl"];
  expect(runCommand(words, folder)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("certificate") });
  const env = { NODE_EXTRA_CA_CERTS: certificate };
  await startWorker(urlOf(port, "rediss"), [], env);
  await expectSquares(startCommand(words, folder, env), folder, 2);
});

test("a Redis that is absent, silent or refuses the password gives a clear error", async () => {
  const { port } = await startCluster();
  const silent = await listening();
  onTestFinished(() => void silent.server.close());
  const folder = scratchFolder({ "s.tcl": "" });
  const cases = [
    [urlOf(await freePort()), "ECONNREFUSED"],
    [urlOf(silent.port), "no answer within 4 s"],
    [urlOf(port, "redis", "s3cret-but-wrong"), "WRONGPASS"],
  ];
  for (const [url, reason] of cases) {
    for (const run of [
      startCommand(["sweep", "--redis", url, "s.tcl"], folder),
      startCommand(["worker", "--redis", url], folder),
    ]) {
      expect(await run.ended).toBe(1);
      expect(run.output()).toMatch(new RegExp(`^fluidns: cannot use Redis at 127.0.0.1:\\d+: .*${reason}.*\n$`));
      expect(run.output()).not.toContain("s3cret");
    }
  }
});
