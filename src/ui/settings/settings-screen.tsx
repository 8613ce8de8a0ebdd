"use client";

import type { ReactNode } from "react";
import { Screen } from "../kit/screen";
import { AppUrls } from "./addresses";
import { AllowedHosts } from "./allowed-hosts";
import { Backups } from "./backups";
import { Devices } from "./devices";
import { Files } from "./files";
import { Logins } from "./logins";
import { RemotePictures } from "./remote-pictures";
import { OverallRetention } from "./retention";
import { Section } from "./section";
import { TimeZone } from "./time-zone";
import { Tokens } from "./tokens";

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
          title="Backups"
          about="They are on the same machine as your data, so download one now and then. Keep it private: it can unlock your stored secrets."
        >
          <Backups />
        </Section>
        <Section title="Import and export" about="Bring your feeds in, and take everything with you.">
          <Files />
        </Section>
        <Section title="Other apps" about="Read from your phone's feed reader, or send items from scripts.">
          <AppUrls />
        </Section>
        <Section title="Tokens" about="They let scripts and other apps in, each with no more rights than it needs.">
          <Tokens />
        </Section>
        <Section title="Logins" about="Browsers that are logged in. One that is not used for 90 days ends by itself.">
          <Logins />
        </Section>
        <Section
          title="Allowed hosts"
          about="Plugins cannot reach this machine or its private network, apart from these."
        >
          <AllowedHosts />
        </Section>
        <Section title="Pictures" about="A site that serves a picture learns your address, and when you looked.">
          <RemotePictures />
        </Section>
      </div>
    </Screen>
  );
}
