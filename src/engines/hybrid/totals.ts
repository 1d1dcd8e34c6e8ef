import type { FlowTotals } from "../../network/agent-control.js";
import type { Agent, ReceiverState } from "../../network/agents.js";
import { peerOf } from "../../network/network.js";
import type { FluidEngine } from "../fluid/fluid-engine.js";
import { joinArrivals } from "../fluid/agents/receivers.js";
import { sumOf } from "../fluid/sums.js";
import type { PacketTransport } from "../packet/transport/transport.js";

/** Adds up what an agent has sent and received as real packets and as fluid. */
export class HybridTotals {
  // Offsets keep the totals from jumping at a hand-over, where both engines come to hold the same past.
  private readonly flowOffsets = new Map<Agent, FlowTotals>();
  private readonly arrivalOffsets = new Map<Agent, ReceiverState>();
  private readonly leastReceived = new Map<Agent, number>();

  constructor(
    private readonly packets: PacketTransport,
    private readonly fluid: FluidEngine,
  ) {}

  ofFlow(sender: Agent): Readonly<FlowTotals> {
    const totals = this.sumFor(sender);
    const receivedPackets = this.leastReceived.get(sender) ?? 0;
    return totals.receivedPackets < receivedPackets ? { ...totals, receivedPackets } : totals;
  }

  private sumFor(sender: Agent): Readonly<FlowTotals> {
    const offset = this.flowOffsets.get(sender);
    const parts = offset ? [...this.fluid.totalsOf(sender), offset] : this.fluid.totalsOf(sender);
    return parts.reduce((sum, part) => sumOf(part, sum), this.packets.flowTotals(sender));
  }

  arrivalsAt(receiver: Agent): Readonly<ReceiverState> {
    const offset = this.arrivalOffsets.get(receiver);
    const arrivals = joinArrivals(this.packets.receiverState(receiver), this.fluid.receivers.state(receiver));
    return offset ? joinArrivals(arrivals, offset) : arrivals;
  }

  /** Makes a change, after which the totals of the sender and its receiver read as before. */
  keepAcross(sender: Agent, change: () => void): void {
    const receiver = peerOf(this.fluid.context.network, sender) ?? sender;
    const [totals, arrivals] = [{ ...this.sumFor(sender) }, { ...this.arrivalsAt(receiver) }];
    change();
    this.flowOffsets.delete(sender);
    this.arrivalOffsets.delete(receiver);
    this.flowOffsets.set(sender, sumOf(totals, this.sumFor(sender), -1));
    const offset = sumOf(arrivals, this.arrivalsAt(receiver), -1);
    this.arrivalOffsets.set(receiver, { ...offset, lastArrivalSeconds: arrivals.lastArrivalSeconds });
  }

  /** Moves packets that a hand-over has found under way into the count of those received. It follows `keepAcross`. */
  addReceived(sender: Agent, packets: number): void {
    const offset = this.flowOffsets.get(sender) as FlowTotals;
    const { receivedPackets, delaySumSeconds } = this.ofFlow(sender);
    this.leastReceived.set(sender, receivedPackets);
    offset.receivedPackets += packets;
    if (receivedPackets > 0 && packets > 0) offset.delaySumSeconds += (packets * delaySumSeconds) / receivedPackets;
  }
}
