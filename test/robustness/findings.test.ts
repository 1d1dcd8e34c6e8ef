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
const CBR = { ...FTP, sender: "UDP", traffic: "CBR" };
const change = (kind: string, seconds: number) => ({ ...LINK, kind, seconds, target: 0, lastsSeconds: 0.5 });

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
])("%s under %s", (_, method, link, groups, changes) => {
  expect([...faultsOf(networkOf(link, groups, changes), method)]).toEqual([]);
});

test("a crowd receives only what has left a tiny queue", () => {
  const network = networkOf({ limit: 2 }, [{ ...FTP, count: 13 }], []);
  expect([...faultsOf(network, "default")].filter((fault) => fault.startsWith("what leaves"))).toEqual([]);
});
