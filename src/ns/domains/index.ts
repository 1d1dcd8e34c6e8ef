import type { DomainPath, HeldModel, MultiDomainModel } from "../../network/domains.js";
import { SimulationError } from "../../network/errors.js";
import { checkArgs, TclError, toText } from "../../tcl/index.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { time } from "../tables/variables.js";
import { type NodeObject, nodeOf } from "../topology/node.js";
import { readModelFile } from "./model-file.js";

class ModelObject extends NsObject implements HeldModel {
  readonly model: MultiDomainModel;
  private readonly pathsByEnds = new Map<string, DomainPath>();

  constructor(birth: Birth, path: string) {
    super(birth);
    this.model = readModelFile((name) => this.context.script.readFile(name), path);
  }

  get windowSeconds(): number {
    const seconds = this.settings.number("window_");
    if (seconds > 0) return seconds;
    throw new SimulationError(`a MultiDomain's window_ must be above 0, but is ${seconds}`);
  }

  map(from: NodeObject, to: NodeObject, name: string): void {
    const names = this.model.paths.map((path) => path.name);
    if (!names.includes(name))
      throw new TclError(`the model has no path "${name}"`, { word: name, known: () => names });
    this.pathsByEnds.set(`${from.id} ${to.id}`, this.model.paths[names.indexOf(name)]);
  }

  /** A lone path with no links has no direction, so it serves all packets. */
  pathBetween(fromNode: number, toNode: number): DomainPath {
    const { paths } = this.model;
    const path = this.pathsByEnds.get(`${fromNode} ${toNode}`);
    if (path || (paths.length === 1 && paths[0].links.length === 0)) return path ?? paths[0];
    throw new SimulationError(
      `a packet crosses a multi-domain model from node ${fromNode} to node ${toNode}, and no path is mapped to that way`,
    );
  }
}

export const DOMAIN_CLASSES = [
  nsClass<ModelObject>({
    name: "MultiDomain",
    create(birth, args) {
      checkArgs(args, 1, 1, "new MultiDomain file");
      return new ModelObject(birth, toText(args[0]));
    },
    variables: { window_: time("1s") },
    methods: {
      map(model, args) {
        checkArgs(args, 3, 3, "map fromNeighbour toNeighbour path");
        model.map(nodeOf(model.context, args[0]), nodeOf(model.context, args[1]), toText(args[2]));
      },
    },
  }),
  nsClass<NodeObject>({
    name: "Node",
    methods: {
      "attach-model"({ context, node }, args) {
        checkArgs(args, 1, 1, "attach-model model");
        if (context.isRunning) throw new TclError("a model must be attached before the simulation runs");
        node.heldModel = context.expect(args[0], ModelObject, "a MultiDomain");
        context.network.routing.hasPacketModels = true;
      },
    },
  }),
];
