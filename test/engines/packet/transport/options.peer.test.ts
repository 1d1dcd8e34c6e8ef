// Each variable of FullTcp and TFRC changes what real ns-2 sends, and changes what we send in the very same way.
import { expect, it } from "vitest";
import { ALL_PACKETS, runNs, runScript } from "../../../support/index.js";

const SCRIPT = { path: "fixtures/transport/options.tcl" };
const MARKS = "ecn_ 1 marks 0.3";

/** The script's arguments, and what is added to them in turn. */
const CASES = {
  "TCP/FullTcp dialogue": [
    "iss_ 1000",
    "data_on_syn_ 1",

    "pipectrl_ 1",
    "reno_fastrecov_ 0",
    "open_cwnd_on_pack_ 0",
    "halfclose_ 1",
    "timestamps_ 1",
    "overhead_ 0.004",
    "segsize_ 0",
  ],
  "TCP/FullTcp messages window_ 4 segsperack_ 2": ["nopredict_ 1", "spa_thresh_ 5000", "windowInitOption_ 2"],
  "TCP/FullTcp dialogue loss 0.08": ["dupack_reset_ 1"],
  "TCP/FullTcp/Tahoe dialogue tcprexmtthresh_ 1": ["dupseg_fix_ 0"],
  [`TCP/FullTcp bulk ${MARKS}`]: ["restart_bugfix_ 0"],
  "TCP/FullTcp/Tahoe signals": [MARKS],
  "TCP/FullTcp/Newreno bulk": ["recov_maxburst_ 1", "precisionReduce_ 0", MARKS],
  [`TCP/FullTcp transfers ${MARKS}`]: ["ecn_syn_ 1", "SetCWRonRetransmit_ 0"],
  [`TCP/FullTcp transfers ${MARKS} ecn_syn_ 1`]: ["ecn_syn_wait_ 1", "ecn_syn_wait_ 2"],
  "TCP/FullTcp/Sack bulk seed 3 loss 0.08 sack_rtx_bthresh_ 1500": [
    "clear_on_timeout_ 0",
    "max_sack_blocks_ 1",
    "sack_block_size_ 12 sack_option_size_ 4",
    "sack_rtx_cthresh_ 2",
    "sack_rtx_threshmode_ 0",
    "sack_rtx_threshmode_ 2",
    "sack_rtx_threshmode_ 4",
  ],
  "TFRC start": [
    "NumFeedback_ 2",
    "numPkts_ 3",
    "algo_ 2",
    "algo_ 3",
    "algo_ 4",
    "NumSamples_ 4",
    "smooth_ 0",
    "discount_ 0",
    "AdjustHistoryAfterSS_ 0",
    "bval_ 2",
    "ssmult_ 1.5",
    "slow_increase_ 0",
    "rttvar_exp_ 1",
    "srtt_init_ 1",
    "rate_init_option_ 1 rate_init_ 1",
    MARKS,
  ],
  "TFRC bulk SndrType_ 1 loss 0.1 packetSize_ 200": [
    "voip_ 1",
    "ShortIntervals_ 1",
    "ShortIntervals_ 2",
    "ShortIntervals_ 3 ShortRtts_ 3",
  ],
  "TFRC messages SndrType_ 1 seed 4 loss 0.1": [
    "oldCode_ 1",
    "idleFix_ 0",
    "maxqueue_ 5",
    "maxHeavyRounds_ 1",
    "conservative_ 1 scmult_ 1.1",
  ],
};

function linesOf(run, words) {
  const { read, stdout, exitCode } = run(SCRIPT, { args: words.split(" "), ...ALL_PACKETS });
  expect(exitCode).toBe(0);
  return (read("packets.tr") + stdout).split("\n");
}

/** Returns ns-2's lines. */
function expectSame(words) {
  const [ours, theirs] = [linesOf(runScript, words), linesOf(runNs, words)];
  const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
  expect.soft(ours[at], `${words}, line ${at + 1}`).toBe(theirs[at]);
  return theirs.join("\n");
}

it.each(Object.entries(CASES))("%s gives ns-2's packets and counters", (usual, changes) => {
  const before = expectSame(usual);
  for (const change of changes)
    expect.soft(expectSame(`${usual} ${change}`) === before, `${change} is idle`).toBe(false);
});
