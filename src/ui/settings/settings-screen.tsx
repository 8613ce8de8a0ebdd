"use client";

import type { ReactNode } from "react";
import { Screen } from "../kit/screen";
import { Devices } from "./devices";
import { Section } from "./section";
import { TimeZone } from "./time-zone";

export function SettingsScreen(): ReactNode {
  return (
    <Screen title="Settings">
      <div className="relative min-h-0 flex-1 overflow-y-auto">
        <Section
          title="Devices"
          about="Browsers that get push notifications. Each has its own mappings and quiet hours."
        >
          <Devices />
        </Section>
        <Section title="Time zone" about="Quiet hours and digests follow it.">
          <TimeZone />
        </Section>
      </div>
    </Screen>
  );
}
