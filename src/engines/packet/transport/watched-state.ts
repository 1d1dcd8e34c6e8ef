import type { TcpState } from "../../../network/agents.js";

/** A front for the state that reports each change as it is made, which is the order of ns-2's variable traces. */
export function watchedState(state: TcpState, changed: ((state: Readonly<TcpState>) => void) | undefined): TcpState {
  if (changed === undefined) return state;
  const front = {};
  for (const key of Object.keys(state) as (keyof TcpState)[]) {
    Object.defineProperty(front, key, {
      get: () => state[key],
      set(value: number) {
        if (state[key] === value) return;
        state[key] = value;
        changed(state);
      },
    });
  }
  return front as TcpState;
}
