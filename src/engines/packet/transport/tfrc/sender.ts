import { ENDLESS_SEQUENCE_LIMIT, moveSequenceLimit } from "../../../../models/tcp/index.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpState } from "../../../../network/agents.js";
import { ECN_CAPABLE } from "../../../../network/packet-events.js";
import type { TfrcSettings } from "../../../../network/tfrc-settings.js";
import type { Packet } from "../../packet.js";
import { ControlledSender } from "../controlled-sender.js";
import { Deadline } from "../deadline.js";
import { RoundTripEstimator } from "../tcp/round-trip-estimator.js";
import { TfrcData, TfrcReport } from "../../../../models/tcp/tfrc/headers.js";
import { shownSequence } from "./shown-sequence.js";
import {
  NEGLIGIBLE_BYTES_PER_SECOND,
  RateControl,
  SHORTAGE_ROUND_TRIPS,
} from "../../../../models/tcp/tfrc/rate-control.js";

const SHORTEST_GAP_SECONDS = 1e-7;

/** TFRC's sender (Floyd, Handley, Padhye and Widmer 2000). It paces its packets and resends none. */
export class TfrcSender extends ControlledSender {
  private readonly estimator = new RoundTripEstimator(this.agent, this);
  private readonly sendTimer = new Deadline(this.clock, () => this.sendAndWait());
  private readonly silenceTimer = new Deadline(this.clock, () => this.silence());
  /** Undefined before the start, and while the fluid has the flow. */
  private control: RateControl | undefined = undefined;
  private isStopped = false;
  private wantsReport = true;
  private isShortOfData = false;
  private wasShortThroughSilence = false;
  private shortageEndSeconds = 0;

  private get tfrc(): TfrcSettings {
    return this.agent.settings.tfrc as TfrcSettings;
  }

  override command(command: AgentCommand): void {
    if (command.kind !== "send" && command.kind !== "advance-to" && command.kind !== "advance-by") return;
    const { state, control, tfrc } = this;
    if (command.kind === "send" && state.sequenceLimit - state.nextSequence >= tfrc.backlogLimitPackets) return;
    state.sequenceLimit = moveSequenceLimit(command, state, this.agent.settings.payloadBytes).sequenceLimit;
    if (command.kind === "advance-to" && command.packets === 0) return this.stop();
    if (tfrc.isEndless) {
      // A generator's message starts it only once. The script's `start` does so each time.
      if (control && !(command.kind === "send" && command.bytes === Infinity)) return;
      Object.assign(state, { nextSequence: 0, sequenceLimit: ENDLESS_SEQUENCE_LIMIT });
      state.smoothedRoundTripSeconds = this.agent.settings.options.firstMeanSeconds;
      state.roundTripDeviationSeconds = this.agent.settings.options.firstDeviationSeconds;
      this.estimator.adoptState();
    }
    if (state.nextSequence >= state.sequenceLimit) return;
    if (control === undefined || tfrc.isEndless) return this.start(new RateControl(this.agent.settings, tfrc));
    if (!this.isShortOfData) return;
    this.isShortOfData = this.wasShortThroughSilence = false;
    this.shortageEndSeconds = this.clock.nowSeconds;
    if (tfrc.idleFloor !== "none") this.transmit(control);
  }

  override agentChanged(): void {
    super.agentChanged();
    if (this.control) Object.assign(this.control, { settings: this.agent.settings, tfrc: this.tfrc });
  }

  receive(packet: Packet): void {
    const { control, state } = this;
    const report = packet.header;
    if (!(report instanceof TfrcReport) || !control || packet.sentSeconds < this.deafBeforeSeconds) return;
    const { nowSeconds } = this.clock;
    state.receivedAcks++;
    state.highestAck = report.highestSequence;
    this.wantsReport = false;
    this.estimator.sample(nowSeconds, report.echoSeconds);
    control.measure(nowSeconds - report.echoSeconds);
    // ns-2's own agent keeps a TCP's timeout for the equation; DCCP takes the four round trips of the RFC.
    const { protocol, minRtoSeconds } = this.agent.settings;
    control.timeoutSeconds =
      protocol === "tfrc" ? Math.max(this.estimator.estimateSeconds, minRtoSeconds) : 4 * control.roundTripSeconds;
    this.arm(this.silenceTimer, control.silenceLimitSeconds());
    const wasShort = this.shortageEndSeconds > nowSeconds - SHORTAGE_ROUND_TRIPS * control.roundTripSeconds;
    const releasesPacket = control.reported(report, nowSeconds, this.isShortOfData || wasShort);
    this.showRate(control);
    if (releasesPacket) this.sendAndWait();
  }

  override suspend(): void {
    this.halt();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeSending(state: Readonly<TcpState>): void {
    Object.assign(this.state, state, { highestSent: state.highestAck, nextSequence: state.highestAck + 1 });
    this.deafBeforeSeconds = this.clock.nowSeconds;
    const control = new RateControl(this.agent.settings, this.tfrc);
    if (state.roundTripSeconds > 0) control.continueAt(state.cwndPackets, state.roundTripSeconds);
    if (this.state.nextSequence < state.sequenceLimit) this.start(control);
  }

  private start(control: RateControl): void {
    this.control = control;
    this.wantsReport = true;
    this.isStopped = this.isShortOfData = this.wasShortThroughSilence = false;
    this.transmit(control);
    this.arm(this.sendTimer, control.payloadBytes / control.rate);
    this.arm(this.silenceTimer, control.silenceLimitSeconds());
  }

  /** ns-2's own agent only holds its packets back. Its timers go on, and so do its draws of random numbers. */
  private stop(): void {
    if (this.agent.settings.protocol !== "tfrc") return this.halt();
    this.isStopped = true;
    this.isShortOfData ||= this.tfrc.sparesIdleSlowStart;
    this.sendTimer.cancel();
    this.clock.makeWatcher(this.silenceTimer);
  }

  /** A sender that has stopped must not keep a script with no `exit` running. */
  private arm(timer: Deadline, seconds: number): void {
    timer.setIn(seconds);
    if (this.isStopped) this.clock.makeWatcher(timer);
  }

  private halt(): void {
    this.control = undefined;
    this.sendTimer.cancel();
    this.silenceTimer.cancel();
  }

  private sendAndWait(): void {
    const { control, state } = this;
    if (!control) return;
    const { gapJitter, isEndless, smallPackets } = this.tfrc;
    if (state.nextSequence < state.sequenceLimit) this.transmit(control);
    else this.isShortOfData ||= !isEndless;
    const rate = control.takePacingRate();
    if (rate <= NEGLIGIBLE_BYTES_PER_SECOND) return;
    const gapSeconds = Math.max(control.payloadBytes / rate, smallPackets ? 1 / smallPackets.maxPacketsPerSecond : 0);
    const stretch = 2 * gapJitter * this.host.random.uniform() - gapJitter + 1;
    this.arm(this.sendTimer, Math.max(SHORTEST_GAP_SECONDS, gapSeconds * stretch));
  }

  private silence(): void {
    const { control } = this;
    if (!control) return;
    control.silence(this.isShortOfData || this.wasShortThroughSilence);
    this.showRate(control);
    this.wantsReport = true;
    this.wasShortThroughSilence ||= this.isShortOfData;
    this.arm(this.silenceTimer, control.silenceLimitSeconds());
    this.sendAndWait();
  }

  private transmit({
    roundTripSeconds,
    timeoutSeconds,
    payloadBytes,
    fairPacketBytes,
    round,
    rate,
  }: RateControl): void {
    if (this.isStopped) return;
    const { state } = this;
    const { headerBytes, usesEcn } = this.agent.settings;
    const sequence = (state.highestSent = state.nextSequence++);
    const packet = this.createPacket(payloadBytes + headerBytes, shownSequence(this.agent, sequence));
    packet.flags = usesEcn ? ECN_CAPABLE : 0;
    packet.header = new TfrcData(
      sequence,
      roundTripSeconds,
      timeoutSeconds,
      payloadBytes,
      round,
      this.wantsReport,
      rate,
      fairPacketBytes,
    );
    state.sentPackets++;
    state.sentPayloadBytes += payloadBytes;
    this.sendData(packet);
  }

  /** A rate is shown as the window that it fills. */
  private showRate({ rate, roundTripSeconds, payloadBytes }: RateControl): void {
    this.state.roundTripSeconds = roundTripSeconds;
    this.state.cwndPackets = (rate * roundTripSeconds) / payloadBytes;
  }
}
