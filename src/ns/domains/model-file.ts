import { dirname, isAbsolute, join } from "node:path";
import type {
  ApplicationLoad,
  DelaySamples,
  DomainPath,
  InterDomainLink,
  LoadShape,
  MultiDomainModel,
} from "../../network/domains.js";
import { type Element, type Range, rootOf } from "./element.js";
import { type InputFile, openInput, quoted, type ReadInput } from "./input-file.js";
import { readDelays, readLoadTable, type TableOptions } from "./measurements.js";
import { type Dimension, PLAIN, RATE, TIME } from "./quantities.js";

const FORMAT_VERSION = "1";
const MOST_MODEL_BYTES = 8 * 2 ** 20;
const MOST_TABLE_BYTES = 16 * 2 ** 20;
const MOST_PATH_LINKS = 256;

const SECONDS: Range = { least: 0, most: 1e9 };
const SPELL: Range = { least: 1e-3, most: 1e9 };
const LOAD: Range = { least: 0, most: 1e15 };
const BANDWIDTH: Range = { least: 1, most: 1e15 };
const PACKETS: Range = { least: 1, most: 1e12, isWhole: true };
const COUNT: Range = { least: 1, most: 1e6, isWhole: true };

interface Crossing {
  /** Undefined stands for any. */
  readonly ingress: string | undefined;
  readonly egress: string | undefined;
  readonly samples: DelaySamples;
  readonly element: Element;
}

interface Domain {
  readonly name: string;
  readonly crossings: readonly Crossing[];
}

interface PlacedLink extends InterDomainLink {
  readonly from: Domain;
  readonly to: Domain;
}

function named<T>(element: Element, things: ReadonlyMap<string, T>, what: string, name: string): T {
  const thing = things.get(name);
  if (thing === undefined) throw element.fault(`names the ${what} ${quoted(name)}, which the model does not have`);
  return thing;
}

/** Reads the elements of one name, each of which has a name of its own. */
function readAll<T>(
  elements: readonly Element[],
  tag: string,
  read: (element: Element, name: string) => T,
): Map<string, T> {
  const things = new Map<string, T>();
  for (const element of elements.filter(({ name }) => name === tag)) {
    const name = element.required("name");
    if (things.has(name)) throw element.fault(`repeats the name ${quoted(name)}`);
    things.set(name, read(element, name));
    element.finish();
  }
  return things;
}

class ModelReader {
  private readonly domains: Map<string, Domain>;
  private readonly links: Map<string, PlacedLink>;
  private readonly paths: Map<string, DomainPath>;
  /** The names by which paths enter and leave the model. */
  private readonly edges = new Set<string | undefined>([undefined]);
  private readonly delayFiles = new Map<string, DelaySamples>();
  readonly model: MultiDomainModel;

  constructor(
    private readonly read: ReadInput,
    private readonly folder: string,
    root: Element,
  ) {
    const packetBytes = root.quantity("packet-bytes", PLAIN, COUNT, 1000);
    root.finish();
    const elements = root.children("domain", "link", "path", "load");
    for (const element of elements) if (element.name !== "domain") element.children();
    this.domains = readAll(elements, "domain", (element, name) => ({
      name,
      crossings: element.children("delay").map((delay) => this.readCrossing(delay)),
    }));
    this.links = readAll(elements, "link", (element, name) => this.readLink(element, name, packetBytes));
    this.paths = readAll(elements, "path", (element, name) => this.readPath(element, name));
    if (this.paths.size === 0) throw root.fault("has no <path>");
    this.checkEnds();
    const loads = elements.filter(({ name }) => name === "load").map((element) => this.readLoad(element));
    this.model = { links: [...this.links.values()], paths: [...this.paths.values()], loads };
  }

  private readCrossing(element: Element): Crossing {
    const [ingress, egress] = [element.optional("ingress"), element.optional("egress")];
    element.children();
    const isMeasured = element.optional("file") !== undefined;
    if (isMeasured === (element.optional("value") !== undefined)) throw element.fault("needs either file= or value=");
    const samples = isMeasured ? this.readSamples(element) : Float64Array.of(element.quantity("value", TIME, SECONDS));
    element.finish();
    return { ingress, egress, samples, element };
  }

  private readSamples(element: Element): DelaySamples {
    const roundTrip = element.oneOf("round-trip", ["true", "false"]);
    const options = { ...tableOptions(element, TIME), isRoundTrip: roundTrip && roundTrip === "true" };
    const key = JSON.stringify([element.required("file"), options]);
    const samples = this.delayFiles.get(key) ?? readDelays(this.openTable(element), options);
    this.delayFiles.set(key, samples);
    return samples;
  }

  private openTable(element: Element): InputFile {
    const path = element.required("file").replaceAll("\\", "/");
    return openInput(this.read, isAbsolute(path) ? path : join(this.folder, path), MOST_TABLE_BYTES);
  }

  private readLink(element: Element, name: string, usualPacketBytes: number): PlacedLink {
    return {
      name,
      from: named(element, this.domains, "domain", element.required("from")),
      to: named(element, this.domains, "domain", element.required("to")),
      bitsPerSecond: element.quantity("bandwidth", RATE, BANDWIDTH),
      delaySeconds: element.quantity("delay", TIME, SECONDS, 0),
      capacityPackets: element.quantity("capacity", PLAIN, PACKETS, 128),
      packetBytes: element.quantity("packet-bytes", PLAIN, COUNT, usualPacketBytes),
    };
  }

  private readPath(element: Element, name: string): DomainPath {
    const linkNames = element.optional("links")?.match(/[^\s,;]+/g) ?? [];
    if (linkNames.length > MOST_PATH_LINKS) throw element.fault(`has more than ${MOST_PATH_LINKS} links`);
    const links = linkNames.map((linkName) => named(element, this.links, "link", linkName));
    const first = links[0]?.from ?? named(element, this.domains, "domain", element.required("domain"));
    const domains = [first, ...links.map((link) => link.to)];
    const stray = links.find((link, index) => link.from !== domains[index]);
    if (stray)
      throw element.fault(`has the link ${quoted(stray.name)}, which does not start where the one before ends`);
    const ends = [element.optional("ingress"), ...linkNames, element.optional("egress")];
    this.edges.add(ends[0]).add(ends.at(-1));
    const crossings = domains.flatMap(
      (domain, index) => crossingOf(element, domain, ends[index], ends[index + 1]) ?? [],
    );
    return { name, links, crossings };
  }

  /** A misspelt end would otherwise leave its delay unused, in silence. */
  private checkEnds(): void {
    for (const { ingress, egress, element } of [...this.domains.values()].flatMap((domain) => domain.crossings)) {
      const unknown = [ingress, egress].find((end) => !this.edges.has(end) && !this.links.has(end ?? ""));
      if (unknown !== undefined) throw element.fault(`names ${quoted(unknown)}, which is no link and no end of a path`);
    }
  }

  private readLoad(element: Element): ApplicationLoad {
    const load = {
      path: named(element, this.paths, "path", element.required("path")),
      startSeconds: element.quantity("start", TIME, SECONDS, 0),
      stopSeconds: element.quantity("stop", TIME, SECONDS, Infinity),
      shape: this.readShape(element),
    };
    element.finish();
    return load;
  }

  private readShape(element: Element): LoadShape {
    const rate = (fallback?: number): number => element.quantity("rate", RATE, LOAD, fallback);
    const count = (attribute: string): number => element.quantity(attribute, PLAIN, COUNT);
    const spells = (on: number, off: number): { onSeconds: number; offSeconds: number } => ({
      onSeconds: element.quantity("on", TIME, SPELL, on),
      offSeconds: element.quantity("off", TIME, SPELL, off),
    });
    switch (element.oneOf("kind", ["constant", "voip", "video", "web", "table"]) ?? "constant") {
      case "constant":
        return { kind: "constant", bitsPerSecond: rate() };
      case "voip":
        // G.711 in packets of 20 ms, with their headers.
        return {
          kind: "on-off",
          sources: count("calls"),
          bitsPerSecond: rate(80e3),
          ...spells(1, 1.5),
          paretoShape: undefined,
        };
      case "web": {
        const paretoShape = element.quantity("shape", PLAIN, { least: 1.01, most: 100 }, 1.5);
        return { kind: "on-off", sources: count("users"), bitsPerSecond: rate(1e6), ...spells(1, 19), paretoShape };
      }
      case "video": {
        const framesPerSecond = element.quantity("frame-rate", PLAIN, { least: 1e-3, most: 1e3 }, 25);
        return { kind: "video", streams: count("streams"), bitsPerSecond: rate(), framesPerSecond };
      }
      case "table":
        return readLoadTable(this.openTable(element), tableOptions(element, RATE));
    }
  }
}

function tableOptions(element: Element, dimension: Dimension): TableOptions {
  const unit = element.optional("unit");
  if (unit !== undefined && dimension.scaleOf(unit) === undefined) {
    throw element.fault(`has the unknown unit ${quoted(unit)}; use ${dimension.examples}`);
  }
  return { unit, column: element.optional("column"), decimal: element.oneOf("decimal", [".", ","]) };
}

/** The delay that names most of the two ends. A domain with no delays at all takes no time. */
function crossingOf(path: Element, domain: Domain, ingress?: string, egress?: string): DelaySamples[] | undefined {
  const precision = (crossing: Crossing): number =>
    Number(crossing.ingress !== undefined) + Number(crossing.egress !== undefined);
  const [best] = domain.crossings
    .filter((crossing) => (crossing.ingress ?? ingress) === ingress && (crossing.egress ?? egress) === egress)
    .sort((a, b) => precision(b) - precision(a));
  if (best || domain.crossings.length === 0) return best && [best.samples];
  const way = `from ${ingress ?? "its start"} to ${egress ?? "its end"}`;
  throw path.fault(`crosses the domain ${quoted(domain.name)} ${way}, and no <delay> there covers that`);
}

/** Reads a model and the tables that it names, which are found from its own folder. Faults are SimulationErrors. */
export function readModelFile(read: ReadInput, path: string): MultiDomainModel {
  const root = rootOf(openInput(read, path, MOST_MODEL_BYTES));
  if (root.name !== "multidomain") throw root.fault('is not a model, which starts with <multidomain version="1">');
  const version = root.required("version");
  if (version !== FORMAT_VERSION)
    throw root.fault(`has version ${quoted(version)}, and only ${FORMAT_VERSION} is known`);
  return new ModelReader(read, dirname(path), root).model;
}
