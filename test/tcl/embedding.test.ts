import { expect, test } from "vitest";
import { ExitSignal, TclError, toInt } from "../../src/tcl/index.js";
import { openTcl } from "./support.js";

function withCounter() {
  const tcl = openTcl();
  const cls = tcl.interp.objects.defineClass({
    name: "Counter",
    create: (self) => ({ count: toInt(self.cls.inheritedDefault("count_")) }),
    defaults: { count_: "3" },
    bound: {
      count_: { get: (payload) => payload.count, set: (payload, value) => void (payload.count = toInt(value)) },
    },
    methods: { bump: (payload) => ++payload.count },
  });
  return { ...tcl, cls };
}

test("set, instvar and the payload share a bound variable", () => {
  const { run } = withCounter();
  run("set c [new Counter]; Counter instproc twice {} {$self instvar count_; incr count_ $count_}");
  expect(run("list [$c bump] [$c twice] [$c bump] [$c set count_ 1 ignored words] [$c bump]")).toBe("4 8 9 1 2");
});

test("a script's method overrides a built-in one, and reaches it by next or cmd", () => {
  const { run, interp } = withCounter();
  const object = interp.objects.get(run("Class Loud -superclass Counter; set c [new Loud]"));
  expect(object.hasScriptMethod("bump")).toBe(false);
  expect(run("Loud instproc bump {} {list [$self next] [$self cmd bump]}; $c bump")).toBe("4 5");
  expect(object.hasScriptMethod("bump")).toBe(true);
});

test("an init that skips next leaves an object that says so", () => {
  const { report } = withCounter();
  expect(report("Class Lazy -superclass Counter; Lazy instproc init {} {list}; [new Lazy] bump")).toContain(
    "$self next",
  );
});

test("every write of a class variable is seen", () => {
  const { run, interp } = withCounter();
  const version = interp.objects.classVariableVersion;
  interp.hooks.classVariableSet = (_cls, _name, value) => toInt(value) * 10;
  expect(run("Counter proc change {} {$self instvar count_; set count_ 2}; Counter change; [new Counter] bump")).toBe(
    "21",
  );
  expect(interp.objects.classVariableVersion).toBeGreaterThan(version);
});

test("exit and fatal errors pass through catch", () => {
  const { run, interp } = openTcl();
  interp.defineCommand("die", () => {
    throw new TclError("fatal").makeFatal();
  });
  expect(() => run("catch {exit 3}")).toThrow(new ExitSignal(3));
  expect(() => run("catch die")).toThrow("fatal");
});

test("the seed hook gives the numbers of srand, and two interpreters stay apart", () => {
  const [first, second] = [1, 1].map((seed) => openTcl({}, { hooks: { randomSeed: () => seed } }));
  expect(Number(first.run("expr rand()"))).toBeCloseTo(16807 / (2 ** 31 - 1), 15);
  expect(second.run("expr rand()")).toBe(first.run("expr srand(1)"));
});

test("lines that lag and those of puts stay in order", () => {
  const { run, interp } = openTcl();
  const sink = interp.channels.writable(run("set f [open out w]; puts $f first; set f"));
  const lagging = ["+\n"];
  sink.catchUp = () => lagging.splice(0).forEach((line) => sink.writeBytes(Buffer.from(line)));
  expect(run("puts $f last; close $f; exec cat out")).toBe("first\n+\nlast");
});
