/** Whether no fluid follows its pattern, so that its link must carry real packets. */
export function needsPackets(model) {
  return model.kind === "selective" || (model.kind === "two-state" && model.inBadSpells !== undefined);
}
