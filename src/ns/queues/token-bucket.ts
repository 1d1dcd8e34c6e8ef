import { addDetachedLink, type Link } from "../../network/topology.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import type { Value } from "../../tcl/values/value.js";
import { nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { type Endpoint, endpointOf } from "../topology/endpoint.js";
import { nodeOf } from "../topology/node.js";
import { declarationOf, DeclaredQueue } from "./declared-queue.js";

/** A bucket stands on a link of its own, so fast that crossing it takes no time that a trace could show. */
const SHAPER_BITS_PER_SECOND = 1e15;

class TokenBucket extends DeclaredQueue {
  shaper: Link | undefined = undefined;

  override settingChanged(): void {
    const { shaper, context } = this;
    if (shaper === undefined) return;
    shaper.queue.settings = this.translate();
    if (context.isRunning) context.engine.links.settingsChanged(shaper);
  }
}

function attachBucket(endpoint: Endpoint, handle: Value): void {
  const { context, agent } = endpoint;
  const bucket = context.expect(handle, TokenBucket, "a TBF");
  if (agent.node === undefined) throw new TclError("attach the agent to a node before giving it a TBF");
  if (agent.shaper) throw new TclError("an agent can have only one TBF");
  bucket.shaper ??= addDetachedLink(context.network, agent.node, agent.node, SHAPER_BITS_PER_SECOND, 0, {
    settings: bucket.translate(),
    watcher: undefined,
  });
  if (bucket.shaper.from !== agent.node) throw new TclError("agents that share a TBF must be on one node");
  agent.shaper = bucket.shaper;
  bucket.settingChanged();
  endpoint.edited();
}

export const TOKEN_BUCKET_CLASSES = [
  nsClass<TokenBucket>({
    name: "TBF",
    create: (birth) => new TokenBucket(birth, declarationOf(birth.context, "TBF")),
  }),
  nsClass<NsObject>({
    name: "Simulator",
    methods: {
      "attach-tbf-agent"({ context }, args) {
        checkArgs(args, 3, 3, "attach-tbf-agent node agent tbf");
        const endpoint = endpointOf(context, args[1]);
        nodeOf(context, args[0]).attach(endpoint);
        attachBucket(endpoint, args[2]);
      },
    },
  }),
  nsClass<Endpoint>({
    name: "Agent",
    methods: {
      "attach-tbf"(endpoint, args) {
        checkArgs(args, 1, 1, "attach-tbf tbf");
        attachBucket(endpoint, args[0]);
      },
    },
  }),
];
