import { parentPort, workerData } from "node:worker_threads";
import { runCaptured } from "../run/captured-run.js";
import type { ThreadData, ThreadMessage } from "./messages.js";

const { request, cwd, env, stopFlag } = workerData as ThreadData;
const send = (message: ThreadMessage): void => parentPort?.postMessage(message);

const outcome = runCaptured(request, {
  cwd,
  env,
  onProgress: (progress) => send({ progress }),
  isInterrupted: () => Atomics.load(stopFlag, 0) !== 0,
});
send({ outcome });
