import { useState } from "react";
import { useLocalPreference } from "../kit/use-preference";
import type { MappingGraph } from "../routing/use-routes";

export type GuideStep = "paste" | "drag" | "watch";
export type Guide = { step: GuideStep | undefined; dismiss(): void };

/** Where a new owner stands on the way to a live panel. It follows from the store, so it survives a reload. */
export function useGuide({ providers, displays, mappings }: MappingGraph, loaded: boolean): Guide {
  const [dismissed, setDismissed] = useLocalPreference<boolean>("guide-dismissed");
  const [guided, setGuided] = useState(false);

  function currentStep(): GuideStep | undefined {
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
