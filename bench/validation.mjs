// Runs ns-2's own validation tests, from Debian's ns2-examples, under the real `ns` and under another simulator.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NS, withoutViewers } from "./measure.mjs";

const TCL_FOLDER = "/usr/share/doc/ns2/examples/tcl";
const TEST_FOLDER = join(TCL_FOLDER, "test");
const INPUT = /\.(tcl|awk)$|cdf1?$|^webtrace-/;
/** The package lacks these plotting filters, so empty programs stand in for them and the raw traces are compared. */
const FILTERS = ["getrc", "raw2xg", "set_flow_id", "tcpf2xgr"];

/** Those on TCP, TFRC, XCP, queues, links and unicast routing. */
export const SUITES = `LimTransmit adaptive-red aimd cbq diffserv ecn ecn-ack ecn-full friendly frto full greis links
  linkstate manual-routing message monitor newreno oddBehaviors pi quiescent red rem rfc2581 rfc793edu rio sack
  sack-full schedule simple simple-full tcp tcp-init-win tcp-init-win-full tcpHighspeed tcpLinux tcpOptions tcpReset
  tcpVariants testReno testReno-full vq webtraf xcp`.split(/\s+/);

/** Each as [suite, test]. */
export function testsOf(suites) {
  if (!fs.existsSync(TEST_FOLDER)) throw new Error("ns-2's tests are missing: apt-get install ns2 ns2-examples");
  return suites.flatMap((suite) => {
    const text = fs.readFileSync(join(TEST_FOLDER, `test-suite-${suite}.tcl`), "latin1");
    const names = new Set([...text.matchAll(/^Class Test\/(\S+)/gm)].map((match) => match[1]));
    return [...names].map((test) => [suite, test]);
  });
}

/** A scratch tree in which the tests find their neighbours and may write. */
export class ValidationFolder {
  root = fs.mkdtempSync(join(tmpdir(), "fluidns-suites-"));
  work = join(this.root, "tcl", "test");
  inputs = new Set(fs.readdirSync(TEST_FOLDER).filter((name) => INPUT.test(name)));

  constructor() {
    const programs = join(this.root, "bin");
    for (const folder of [programs, this.work]) fs.mkdirSync(folder, { recursive: true });
    for (const name of FILTERS) fs.writeFileSync(join(programs, name), "", { mode: 0o755 });
    this.env = withoutViewers(programs);
    for (const name of fs.readdirSync(TCL_FOLDER).filter((entry) => entry !== "test"))
      fs.symlinkSync(join(TCL_FOLDER, name), join(this.root, "tcl", name));
    for (const name of this.inputs) fs.copyFileSync(join(TEST_FOLDER, name), join(this.work, name));
  }

  /**
   * The error if the command does not exit 0, and the outputs whose bytes are not ns-2's.
   * Undefined for a test that ns-2 itself fails.
   */
  compare(command, suite, test) {
    const theirs = this.run(NS, suite, test);
    if (theirs.error !== undefined) return undefined;
    const { error, digests } = this.run(command, suite, test);
    const names = Object.keys({ ...theirs.digests, ...digests });
    return { error, different: names.filter((name) => theirs.digests[name] !== digests[name]) };
  }

  remove() {
    fs.rmSync(this.root, { recursive: true, force: true });
  }

  run([program, ...flags], suite, test) {
    const options = { cwd: this.work, env: this.env, input: "", timeout: 60_000, maxBuffer: 2 ** 28 };
    const run = spawnSync(program, [...flags, `test-suite-${suite}.tcl`, test, "QUIET"], options);
    if (run.stdout === null) throw new Error(`could not run ${program}: ${run.error.message}`);
    const digests = { "standard output": digestOf(run.stdout) };
    for (const name of fs.readdirSync(this.work).filter((entry) => !this.inputs.has(entry))) {
      const path = join(this.work, name);
      if (fs.statSync(path).isFile()) digests[name] = digestOf(fs.readFileSync(path));
      fs.rmSync(path, { recursive: true });
    }
    const message = /^(?!.*warning)\S.*/m.exec(String(run.stderr))?.[0] ?? `exit ${run.status ?? run.signal}`;
    return { error: run.status === 0 ? undefined : message, digests };
  }
}

function digestOf(bytes) {
  return createHash("sha1").update(bytes).digest("hex");
}
