"use client";

import type { ReactNode } from "react";
import { Screen } from "../kit/screen";
import { Addresses } from "./addresses";
import { Devices } from "./devices";
import { OverallRetention } from "./retention";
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
        <Section
          title="Retention"
          about="How much each provider keeps, unless it has limits of its own. Starred items are always kept."
        >
          <OverallRetention />
        </Section>
        <Section
          title="Other apps"
          about="Read from your phone's feed reader, or send items from scripts. INFOAGG_TOKEN sets an API token."
        >
          <Addresses />
        </Section>
      </div>
    </Screen>
  );
}
