import clsx from "clsx";
import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../kit/button";
import type { GuideStep } from "./use-guide";

const STEPS: { step: GuideStep; label: string }[] = [
  { step: "paste", label: "Paste a feed’s address" },
  { step: "drag", label: "Drag it onto a panel" },
  { step: "watch", label: "Watch items arrive" },
];

/** On a phone, the steps other than the current one shrink to their numbers. */
export function GuideSteps({ step }: { step: GuideStep }): ReactNode {
  const current = STEPS.findIndex((entry) => entry.step === step);
  return (
    <ol aria-label="Getting started" className="flex items-center gap-2.5 sm:gap-6">
      {STEPS.map(({ label }, index) => (
        <li
          key={label}
          aria-current={index === current ? "step" : undefined}
          className={clsx("flex items-center gap-2", index === current ? "font-medium" : "text-muted")}
        >
          <span
            className={clsx(
              "grid size-5 shrink-0 place-items-center rounded-full font-semibold text-[0.6875rem]",
              index < current && "bg-good/12 text-good",
              index === current && "bg-accent-solid text-white",
              index > current && "border border-edge",
            )}
          >
            {index < current ? <Check className="size-3" /> : index + 1}
          </span>
          <span className={clsx(index !== current && "max-sm:sr-only")}>{label}</span>
        </li>
      ))}
    </ol>
  );
}

export function GuideStrip({ step, onDismiss }: { step: GuideStep; onDismiss(): void }): ReactNode {
  return (
    <div className="card mb-3 flex shrink-0 items-center justify-between gap-2 py-1.5 pr-1.5 pl-4">
      <GuideSteps step={step} />
      <Button variant={step === "watch" ? "primary" : "ghost"} onClick={onDismiss}>
        {step === "watch" ? "Done" : "Skip"}
      </Button>
    </div>
  );
}
