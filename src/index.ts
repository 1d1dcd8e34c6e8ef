export { RunError, type RunOptions, type RunResult, runFile, runScenario, runScript } from "./library/run.js";
export {
  type CbrOptions,
  type FlowOptions,
  type LinkOptions,
  Scenario,
  type ScenarioNode,
  type TcpOptions,
} from "./library/scenario.js";
export type { FlowResult, FlowSeries, LinkResult, LinkSeries, Results, Series, Summary } from "./report/results.js";
export type { Progress } from "./run/supervisor.js";
