/** What a script finds when it looks into ns-2's Tcl library, or reaches for a part of it that is not here. */
import { type Interp, type TclClass, type TclObject, toList, toText } from "../../tcl/index.js";
import { Procedure } from "../../tcl/procedure.js";
import { type NsContext, unsupported } from "../context.js";
import { namesIn, REFUSALS } from "../refusals.js";
import { SIGNATURES } from "./signatures.js";

const GLOBAL = "proc";
/** Holds second names for built-in commands, which a script may be about to replace. */
const ORIGINALS = "ns2";

let parametersByMethod: Map<string, string> | undefined;
let featureByClass: Map<string, string> | undefined;

function parametersOf(owner: string, method: string): string | undefined {
  parametersByMethod ??= new Map(
    SIGNATURES.trim()
      .split(/\n(?! )/)
      .flatMap((entry) => {
        const [cls, methods] = entry.replaceAll("\n  ", " ").split(": ");
        return methods
          .split(", ")
          .map((words) => [`${cls} ${words.split(" ")[0]}`, words.replace(/^\S+/, "")] as const);
      }),
  );
  return parametersByMethod.get(`${owner} ${method}`);
}

/** Passes each parameter on. One that is empty by default is left out when it is empty. */
function bodyCalling(command: string, parameters: string): string {
  const words = toList(parameters).map((parameter) => {
    const [name, fallback] = toList(parameter).map(toText);
    return `${name === "args" || fallback === "" ? "{*}" : ""}\${${name}}`;
  });
  return `\n${[command, ...words].join(" ")}\n`;
}

function refuseMethod(self: TclObject, method: string): undefined {
  for (const { name } of self.cls.natives) {
    const refusal = REFUSALS.find(({ methods }) => namesIn(methods?.[name]).includes(method));
    if (refusal ?? parametersOf(name, method) !== undefined)
      throw unsupported(`${refusal?.feature ?? `an inner method of ns-2's ${name}`} (${method})`, method);
  }
}

/**
 * Defines a refused class, at a script's first mention of it. It still takes defaults and methods, as scripts often
 * give those to classes that they never use. A class that the script declares is its own, unless it is listed itself.
 */
function loadRefusedClass(interp: Interp, name: string, isDeclared: boolean): void {
  if (!/^[A-Za-z]/.test(name) || interp.root.commands.has(name)) return;
  featureByClass ??= new Map(
    REFUSALS.flatMap(({ feature, classes }) => namesIn(classes).map((each) => [each, feature] as const)),
  );
  const { objects } = interp;
  const prefixes = name.split("/").map((_, at, parts) => parts.slice(0, parts.length - at).join("/"));
  const family = prefixes.find((prefix) => featureByClass!.has(prefix));
  if (family === undefined || (isDeclared && (family !== name || prefixes.length === 1))) return;
  if (interp.root.commands.has(family) && !objects.findClass(family)?.native) return;
  objects.defineClass({
    name,
    superclass: prefixes.find((prefix) => objects.findClass(prefix)?.native),
    create() {
      throw unsupported(`${featureByClass!.get(family)} (${name})`, name);
    },
  });
}

export function installLibrary(interp: Interp, context: NsContext): void {
  const { hooks, root } = interp;
  interp.defineCommand("mvar", (args) => interp.dispatch(interp.frame.get("self"), ["instvar", ...args]));
  hooks.methodDefined = (name): void => {
    if (name === "log-loss") for (const node of context.nodes) for (const agent of node.endpoints) agent.edited();
  };
  hooks.autoload = (name, isDeclared) => loadRefusedClass(interp, name, isDeclared);
  hooks.unknownMethod = refuseMethod;
  hooks.listingInstances = (): void => {
    const links = context.links.flatMap((link) => (link ? [link, link.queue, link.wire] : []));
    const agents = context.nodes.flatMap((node) => node.endpoints);
    for (const object of [...context.nodes, ...links, ...agents]) if (!object.tclObject) context.objects.expose(object);
  };
  hooks.describeBuiltIn = (cls: TclClass | undefined, name, wantsBody): Procedure | undefined => {
    const parameters = parametersOf(cls?.name ?? GLOBAL, name);
    if (parameters === undefined) return undefined;
    if (wantsBody)
      context.warn(`${name} is built in, so its body here only calls it, and has no text to patch`, "body");
    if (wantsBody && !cls) interp.setCommand(root.make(ORIGINALS), name, root.commands.get(name));
    const body = bodyCalling(cls ? `$self cmd ${name}` : `::${ORIGINALS}::${name}`, parameters);
    return new Procedure(interp, root, parameters, body);
  };
}
