import type {
  ErrorModel,
  ListedErrors,
  MultiStateErrors,
  PeriodicErrors,
  Spells,
  UniformErrors,
} from "../../network/error-model.js";
import { type RandomStream, uniformBetween } from "../../network/random-stream.js";
import { hitThreshold } from "./fluid-loss.js";

/** Tells whether a model hits the next packet. It keeps the model's place in its pattern. */
export type ErrorProcess = (packetBytes: number, nowSeconds: number) => boolean;

function uniformProcess(model: UniformErrors, random: RandomStream): ErrorProcess {
  return (packetBytes) => (model.variable?.draw() ?? random.uniform()) < hitThreshold(model, packetBytes);
}

function listedProcess(model: ListedErrors): ErrorProcess {
  let seen = 0;
  let next = 0;
  return (packetBytes) => {
    const position = model.positions[next];
    const isHit = model.unit === "byte" ? seen + packetBytes >= position : seen === position;
    seen += model.unit === "byte" ? packetBytes : 1;
    if (isHit) next++;
    return isHit;
  };
}

/** Each period starts at the packet that ends the one before, so a period in seconds drifts with the traffic. */
function periodicProcess(model: PeriodicErrors): ErrorProcess {
  let hasBegun = false;
  let position = 0;
  let periodStart = 0;
  return (packetBytes, nowSeconds) => {
    const isTimed = model.unit === "second";
    position = isTimed ? nowSeconds : position + (model.unit === "byte" ? packetBytes : 1);
    const elapsed = position - periodStart;
    let startsPeriod: boolean;
    if (isTimed) startsPeriod = hasBegun ? elapsed > model.period : elapsed >= model.offset;
    else startsPeriod = elapsed >= Math.trunc(hasBegun ? model.period : model.offset);
    if (!startsPeriod) return hasBegun && (model.isInverted || elapsed < model.burstLength);
    hasBegun = true;
    periodStart = position;
    return !model.isInverted;
  };
}

/** A packet is hit if any part of it falls in a bad spell. */
function twoStateProcess(model: Spells): ErrorProcess {
  let isBad = false;
  let position = 0;
  let spellEnd: number | undefined;
  return (packetBytes, nowSeconds) => {
    const isTimed = model.unit === "second";
    if (spellEnd === undefined) spellEnd = model.goodLength.draw();
    position = isTimed ? nowSeconds : position + (model.unit === "byte" ? packetBytes : 1);
    if (model.goodLength.mean() + model.badLength.mean() <= 0) return false;
    let isHit = isBad;
    while (spellEnd <= position) {
      isBad = !isBad;
      spellEnd += (isBad ? model.badLength : model.goodLength).draw();
      isHit ||= isBad;
    }
    return isTimed ? isBad : isHit;
  };
}

/** Two chains of spells run side by side in time, and a packet is hit while both are bad. */
function overlapProcess(pair: readonly Spells[]): ErrorProcess {
  const chains = pair.map((spells) => ({ spells, isBad: false, endSeconds: spells.goodLength.draw() }));
  const isEndless = pair.some(({ goodLength, badLength }) => !(goodLength.mean() + badLength.mean() > 0));
  return (_packetBytes, nowSeconds) => {
    if (isEndless) return false;
    for (;;) {
      const chain = chains[Number(chains[1].endSeconds < chains[0].endSeconds)];
      if (!(chain.endSeconds <= nowSeconds)) return chains.every(({ isBad }) => isBad);
      chain.isBad = !chain.isBad;
      chain.endSeconds += (chain.isBad ? chain.spells.badLength : chain.spells.goodLength).draw();
    }
  };
}

function multiStateProcess(model: MultiStateErrors, random: RandomStream): ErrorProcess {
  const processes = model.states.map((state) => createErrorProcess(state, random));
  let state = model.firstState;
  let movesFromSeconds: number | undefined;
  return (packetBytes, nowSeconds) => {
    movesFromSeconds ??= nowSeconds + model.holdSeconds;
    if (nowSeconds >= movesFromSeconds) {
      let rest = uniformBetween(random, 0, 1);
      const next = model.transitions[state].findIndex((chance) => (rest -= chance) <= 0);
      if (next >= 0) state = next;
    }
    return model.states[state].isEnabled && processes[state](packetBytes, nowSeconds);
  };
}

export function createErrorProcess(model: ErrorModel, random: RandomStream): ErrorProcess {
  switch (model.kind) {
    case "uniform":
      return uniformProcess(model, random);
    case "list":
      return listedProcess(model);
    case "periodic":
      return periodicProcess(model);
    case "two-state":
      return model.inBadSpells ? overlapProcess([model, model.inBadSpells]) : twoStateProcess(model);
    case "multi-state":
      return multiStateProcess(model, random);
    case "selective":
      return () => false;
  }
}
