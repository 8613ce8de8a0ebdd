import { useState } from "react";
import type { FrameFailure } from "./frame-link";
import type { PanelModule } from "./use-module";

type FailureState = { failure: FrameFailure | undefined; fail(failure: FrameFailure): void; reload(): void };

/** A failure belongs to the code and settings that had it: a change to either is a fresh start. */
export function useFailure(module: PanelModule): FailureState {
  const [last, setLast] = useState<{ module: PanelModule; failure: FrameFailure }>();
  return {
    failure: last?.module === module ? last.failure : undefined,
    fail: (failure) => setLast({ module, failure }),
    reload: () => setLast(undefined),
  };
}
