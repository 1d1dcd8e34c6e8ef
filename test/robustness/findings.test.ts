// The smallest networks that showed each fault which the random ones found.
import { expect, test } from "vitest";
import { faultsOf } from "./invariants.js";
import type { Method } from "./methods.js";
import type { Network } from "./networks.js";

const LINK = { parent: 0, megabits: 1, delayMs: 10, limit: 20, queue: "DropTail", errors: "" };
const FTP = {
  sender: "TCP/Newreno",
  count: 1,
  from: 0,
  hops: 0,
  traffic: "FTP",
  transferPackets: 2,
  megabits: 0.5,
  packetBytes: 1000,
  windowPackets: 20,
  delaysAcks: false,
  usesEcn: false,
  startSeconds: 0,
  staggerSeconds: 0,
  stopSeconds: 4,
};
const CROWD = { ...FTP, count: 13 };
const CBR = { ...FTP, sender: "UDP", traffic: "CBR" };
const change = (kind: string, seconds: number) => ({
  ...LINK,
  delayMs: 100,
  kind,
  seconds,
  target: 0,
  lastsSeconds: 0.5,
});

function networkOf(link: object, groups: object[], changes: object[]): Network {
  return { links: [{ ...LINK, ...link }], hasCycle: false, routing: "Static", groups, changes } as Network;
}

test.each<[string, Method, object, object[], object[]]>([
  ["a failed link loses each packet once", "--engine events", { megabits: 0.2 }, [CBR], [change("failure", 1)]],
  ["a failed link loses each packet once", "--engine stepped", { megabits: 0.2 }, [CBR], [change("failure", 1)]],
  [
    "a class that just fills its link lets time pass",
    "--engine events",
    { queue: "CBQ", megabits: 0.5 },
    [{ ...CBR, count: 7, packetBytes: 1460, startSeconds: 1 }],
    [],
  ],
  [
    "what a stream has delivered never falls",
    "--engine events",
    { limit: 2 },
    [{ ...CBR, count: 13, megabits: 5, packetBytes: 1460, startSeconds: 0.65 }],
    [],
  ],
  [
    "a burst of short transfers is conserved",
    "default",
    { limit: 3 },
    [{ ...FTP, count: 13, traffic: "transfer" }],
    [],
  ],
  ["dsRED has a solution", "--model fsim", { queue: "dsRED/edge" }, [CBR], []],
  ["a crowd receives only what has left a tiny queue", "default", { limit: 2 }, [CROWD], []],
  [
    "a crowd's counters rise as its queue fills",
    "default",
    { megabits: 0.2, limit: 200 },
    [CROWD],
    [change("delay", 2)],
  ],
  ["ECN flows lose what an error model takes", "default", { errors: "rate_ 0.2" }, [{ ...CROWD, usesEcn: true }], []],
  ["links count the ACKs that are traced", "--model mgt", { megabits: 5 }, [FTP], []],
  [
    "a link serves one queue across a hand-over",
    "default",
    { delayMs: 30 },
    [{ ...FTP, count: 2 }],
    [change("toggle", 2)],
  ],
  ["a hand-over is conserved", "--engine stepped", {}, [FTP], [change("toggle", 2)]],
  ["a burst of real packets keeps the limit", "default", { limit: 2 }, [CROWD], [change("toggle", 2)]],
  ["a failed link has sent what was on its wire", "default", { delayMs: 100 }, [FTP], [change("failure", 2)]],
  ["a failed scheduler sends nothing more", "default", { queue: "FQ" }, [{ ...FTP, count: 3 }], [change("failure", 2)]],
  ["TFRC reports once a round trip", "default", { megabits: 5 }, [{ ...CROWD, sender: "TFRC", packetBytes: 200 }], []],
  [
    "data that passes its SYN is delivered",
    "default",
    { megabits: 2, delayMs: 30, limit: 3, errors: "rate_ 0.2" },
    [{ ...FTP, sender: "TCP/Linux htcp", count: 12, traffic: "transfer", transferPackets: 10, staggerSeconds: 0.05 }],
    [],
  ],
])("%s under %s", (_, method, link, groups, changes) => {
  expect([...faultsOf(networkOf(link, groups, changes), method)]).toEqual([]);
});

test("tracers of flows that resend nothing lose no more than the fluid, beside routing packets", () => {
  const crowd = { ...FTP, count: 25, packetBytes: 536, startSeconds: 0.7, staggerSeconds: 0.001 };
  const typists = { ...crowd, sender: "TCP/FullTcp", traffic: "Telnet", packetBytes: 200, staggerSeconds: 0.05 };
  const groups = [
    { ...crowd, sender: "DCCP/TCPlike", megabits: 5 },
    { ...typists, startSeconds: 0.2 },
  ];
  const network = networkOf({ queue: "RED", megabits: 0.2, delayMs: 0, limit: 50 }, groups, []);
  expect([...faultsOf({ ...network, routing: "DV" }, "default")]).toEqual([]);
});
