import { useState } from "react";
import { usePreference } from "../kit/use-preference";
import type { Routes } from "../routing/use-routes";

export type Step = "paste" | "drag" | "watch";
export type Guide = { step: Step | undefined; dismiss(): void };

/** Where a new owner stands on the way to a live panel. It follows from the store, so it survives a reload. */
export function useGuide({ providers, displays, mappings }: Routes, loaded: boolean): Guide {
  const [dismissed, setDismissed] = usePreference<boolean>("guide-dismissed");
  const [guided, setGuided] = useState(false);

  function currentStep(): Step | undefined {
    if (!loaded) return undefined;
    if (!displays.some((display) => display.panel))
      return providers.every(({ system }) => system) ? "paste" : undefined;
    if (dismissed) return undefined;
    if (mappings.length === 0) return "drag";
    return guided ? "watch" : undefined;
  }

  const step = currentStep();
  if (step === "drag" && !guided) setGuided(true);
  return { step, dismiss: () => setDismissed(true) };
}
