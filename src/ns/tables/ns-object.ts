import type { Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import type { Settings } from "./settings.js";

/** What a new object is given. Do not keep it. */
export interface Birth {
  readonly context: NsContext;
  /** As the script named it, so it may be a subclass of the script's own. */
  readonly className: string;
  /** The class defaults at this moment, those of live variables included. */
  readonly settings: Settings;
  /** The N of its handle `_oN`. */
  readonly serial: number;
  /** Its OTcl object, if the script is making it with `new`. */
  readonly self: Value | undefined;
}

/** What stands behind a handle. Its OTcl object is made only when a script first gets hold of it. */
export class NsObject {
  readonly context: NsContext;
  readonly className: string;
  readonly serial: number;
  settings: Settings;
  /** Counters' offsets and the values of variables without effect. They stay out of the shared settings. */
  kept: Record<string, number> | undefined = undefined;
  /** Undefined until a script holds it. */
  tclObject: Value | undefined;

  constructor(birth: Birth) {
    this.context = birth.context;
    this.className = birth.className;
    this.serial = birth.serial;
    this.settings = birth.settings;
    this.tclObject = birth.self;
  }

  get handle(): Value {
    return this.tclObject ?? this.context.objects.expose(this);
  }

  /** A script has changed this variable in `settings`. */
  settingChanged(_name: string): void {}

  /** A script has deleted it. */
  destroy(): void {}

  /** Whether the script has given it or its class such a method, say `done` or `recv`. */
  hasScriptMethod(name: string): boolean {
    return this.context.objects.hasScriptMethod(this, name);
  }

  /** Calls a method as a script would, so that the script's own version runs if there is one. */
  call(name: string, ...args: Value[]): Value {
    return this.context.objects.call(this, name, args);
  }

  /** Writes a variable of the table as `$object set name value` does. */
  setVariable(name: string, value: Value): void {
    this.context.objects.setVariable(this, name, value);
  }
}

/** The run's objects, as the classes see them. */
export interface ObjectSpace {
  /** Like `new`, but cheap: no OTcl object is made unless the script has its own `init` for the class. */
  make(className: string, args?: Value[]): NsObject;
  /** For building an object by hand, with arguments that no script gives. `serial` is one that was skipped. */
  birth(className: string, serial?: number): Birth;
  /** The object behind a handle, if it is one of ours. */
  find(handle: Value): NsObject | undefined;
  /** What a new object of this class would start with. */
  defaultsOf(className: string): Settings;
  classVariable(className: string, name: string): Value | undefined;
  /** A variable that the script has set on the object and that is in no table. */
  scriptVariable(object: NsObject, name: string): Value | undefined;
  getVariable(object: NsObject, name: string): Value;
  setVariable(object: NsObject, name: string, value: Value): void;
  hasScriptMethod(object: NsObject, name: string): boolean;
  call(object: NsObject, name: string, args: Value[]): Value;
  expose(object: NsObject): Value;
  /** Uses up handle numbers, as the objects do that ns-2 makes and we do not. */
  skipHandles(count: number): void;
}
