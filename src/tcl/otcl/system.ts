import type { Command } from "../command.js";
import { checkArgs, TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { toText, type Value } from "../values/value.js";
import type { NativeClass } from "./native.js";
import { TclClass } from "./class.js";
import { TclObject } from "./object.js";
import { CLASS, OBJECT, ROOT_CLASS_METHODS, SPLIT_OBJECT } from "./roots.js";

/** The objects and classes of one interpreter. */
export class ObjectSystem {
  /** The number in the next `_oN` handle. Raise it to leave out the handles that ns-2 spends on inner objects. */
  nextHandle = 1;
  /** Changes with every write of a class variable, so that defaults can be cached. */
  classVariableVersion = 0;
  readonly rootClass: TclClass;
  readonly metaclass: TclClass;

  constructor(private readonly interp: Interp) {
    // Class is its own class, so it has none while it is being made.
    const metaclass = new TclClass(interp, CLASS.name, undefined as never, CLASS);
    this.metaclass = metaclass.cls = this.register(metaclass);
    this.rootClass = this.register(new TclClass(interp, OBJECT.name, metaclass, OBJECT));
    metaclass.setSuperclasses([this.rootClass]);
    this.defineClass(SPLIT_OBJECT);
    this.defineClass({ name: "TclObject", superclass: "Object", classMethods: ROOT_CLASS_METHODS });
    interp.defineCommand("new", (args) => {
      checkArgs(args, 1, Infinity, "new className ?arg ...?");
      return this.create(args[0], args.slice(1));
    });
    interp.defineCommand("delete", (args) => {
      checkArgs(args, 1, 1, "delete o");
      return this.get(args[0]).send("destroy", []);
    });
  }

  defineClass<P>(native: NativeClass<P>): TclClass {
    const cls = new TclClass(this.interp, native.name, this.metaclass, native as NativeClass);
    cls.setSuperclasses([this.getClass(native.superclass ?? SPLIT_OBJECT.name)]);
    return this.register(cls);
  }

  takeHandle(): string {
    return `_o${this.nextHandle++}`;
  }

  /** What `new` does. */
  create<P = unknown>(cls: Value, args: Value[] = []): TclObject<P> {
    const handle = this.takeHandle();
    const maker = this.getClass(cls);
    maker.send("create", [handle, ...args]);
    return this.get(handle) as TclObject<P>;
  }

  /** Makes an object around a ready payload. No `init` runs. */
  adopt<P>(cls: TclClass, payload: P, handleNumber: number): TclObject<P> {
    const object = new TclObject<P>(handleNumber, cls);
    object.payload = payload;
    return this.interp.root.commands.addHandle(handleNumber, object) ? object : this.register(object);
  }

  /** Makes an object, or a class if `cls` is a metaclass. No `init` runs. */
  allocate(cls: TclClass, name: string): TclObject {
    if (!cls.inheritsFrom(this.metaclass)) return this.register(new TclObject(name, cls));
    const made = new TclClass(this.interp, name, cls);
    made.setSuperclasses([this.rootClass]);
    return this.register(made);
  }

  /** The object, if the value is one and not merely its name. */
  live(value: Value): TclObject | undefined {
    return value instanceof TclObject && value.isAlive ? value : undefined;
  }

  /** The object that a value names, if any. */
  find(value: Value): TclObject | undefined {
    const found = this.live(value) ?? this.interp.root.findCommand(toText(value));
    return found instanceof TclObject ? found : undefined;
  }

  /** Like `find`, but lets the embedder define it first. */
  load(name: Value, isDeclared = false): TclObject | undefined {
    this.interp.hooks.autoload?.(toText(name).replace(/^::/, ""), isDeclared);
    return this.find(name);
  }

  get(value: Value): TclObject {
    const object = this.find(value) ?? this.load(value);
    if (object === undefined) throw this.interp.unknownCommand(toText(value));
    return object;
  }

  findClass(name: Value): TclClass | undefined {
    const found = this.find(name);
    return found instanceof TclClass ? found : undefined;
  }

  getClass(name: Value): TclClass {
    const found = this.get(name);
    if (!(found instanceof TclClass)) throw new TclError(`${found.name} is not a class`, { word: found.name });
    return found;
  }

  all(): TclObject[] {
    return this.interp.root.commands
      .entries()
      .flatMap(([, command]) => (command instanceof TclObject ? [command] : []));
  }

  /** Removes an object without running its `destroy`. */
  remove(object: TclObject): void {
    if (object.isAlive) this.interp.setCommand(this.interp.root, object.name, undefined);
  }

  /** Called when a command loses its name. */
  forget(command: Command): void {
    if (command instanceof TclObject) command.isAlive = false;
  }

  private register<T extends TclObject>(object: T): T {
    this.interp.setCommand(this.interp.root, object.name, object);
    return object;
  }
}
