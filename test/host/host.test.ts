import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { openTcl } from "../tcl/support.js";

test("a file named *.gz is compressed, and the same run reads it back", () => {
  const { run, cwd } = openTcl();
  run("set f [open t.gz w]; time {puts $f line} 100000; close $f; close [open empty.gz w]");
  expect(gunzipSync(readFileSync(join(cwd, "t.gz"))).toString()).toBe("line\n".repeat(100_000));
  expect(gunzipSync(readFileSync(join(cwd, "empty.gz")))).toHaveLength(0);
  expect(run("gets [open t.gz]")).toBe("line");
});

test("a program's output into *.gz is not compressed twice", () => {
  expect(openTcl().run("exec gzip -c << text > t.gz; exec gzip -dc t.gz")).toBe("text");
});

test("a missing viewer gets one line, and the script goes on", () => {
  const { run, printed } = openTcl({ env: { PATH: "/nonexistent" } });
  expect(run("exec nam out.nam &; exec ./xgraph a; set p [open |gnuplot w]; puts $p plot; close $p; list done")).toBe(
    "done",
  );
  expect(printed.stderr.match(/^\S+(?= is not installed)/gm)).toEqual(["nam", "./xgraph", "gnuplot"]);
});

test("a program sees what the script has written but not yet flushed", () => {
  expect(openTcl().run("puts [open t w] a; exec cat t")).toBe("a");
});

test("the words of a pipeline never reach the shell as code", () => {
  expect(openTcl().run("exec echo {$HOME; `ls` 'a' *} | cat")).toBe("$HOME; `ls` 'a' *");
});

test("a program writes to the host's standard output in order", () => {
  const { run, printed } = openTcl();
  run("puts -nonewline a; exec echo b >@stdout; set p [open |cat w]; puts $p c; close $p; puts d");
  expect(printed.stdout).toBe("ab\nc\nd\n");
});

test("a program is killed when the time is up", () => {
  expect(openTcl({ timeLeftMs: () => 20 }).report("exec sleep 100")).toContain(`couldn't execute "sleep"`);
});

test("a full disk is reported with the file's name, and the other files are still written", () => {
  const { run, interp, cwd } = openTcl();
  run("puts [open kept w] a; puts [open /dev/full w] b");
  expect(() => interp.channels.closeAll()).toThrow('error writing "/dev/full": no space left on device');
  expect(readFileSync(join(cwd, "kept"), "utf8")).toBe("a\n");
});

test("cd changes the script's folder and not the process's", () => {
  const before = process.cwd();
  const { run, cwd } = openTcl();
  expect(run("file mkdir {é d}; cd {é d}; exec pwd")).toBe(join(cwd, "é d"));
  expect(process.cwd()).toBe(before);
});

describe("a safe host", () => {
  function confined() {
    const outside = scratchFolder({ "secret.txt": "secret", "root/in.txt": "inside", "root-twin/a": "" });
    const cwd = join(outside, "root");
    symlinkSync("../secret.txt", join(cwd, "link"));
    symlinkSync("..", join(cwd, "up"));
    symlinkSync("../made.txt", join(cwd, "dangling"));
    symlinkSync("in.txt", join(cwd, "near"));
    return { ...openTcl({ cwd, safeRoot: "." }), outside };
  }

  test.each([
    "open ../secret.txt",
    "open link",
    "open up/secret.txt a",
    "open dangling w",
    "open ../root-twin/a",
    "source link",
    "cd ..",
    "file size link",
    "file mkdir up/made",
    "file copy -force in.txt dangling",
    "file copy up/secret.txt copy",
    "file rename in.txt ../made.txt",
    "exec touch ../made.txt",
    "open {|touch ../made.txt}",
  ])("refuses %s", (script) => {
    const { report, outside } = confined();
    expect(report(script)).toContain("--safe allows");
    expect(readdirSync(outside).sort()).toEqual(["root", "root-twin", "secret.txt"]);
  });

  test("neither shows nor deletes what lies outside", () => {
    const { run, outside } = confined();
    expect(
      run("file delete -force ../secret.txt up/secret.txt up; list [glob -nocomplain ../*] [file exists link]"),
    ).toBe("{} 0");
    expect(existsSync(join(outside, "secret.txt"))).toBe(true);
  });

  test("allows files and links that stay inside, and skips viewers", () => {
    const { run, printed } = confined();
    expect(
      run("file mkdir d; file copy in.txt d; exec nam a &; list [read [open near]] [read [open d/../d/in.txt]]"),
    ).toBe("inside inside");
    expect(printed.stderr).toContain("nam is not run under --safe");
  });
});
