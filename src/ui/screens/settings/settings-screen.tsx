"use client";

import { Download, Rss, Table2, Upload } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { ExportLinks } from "../../import-export/export-links";
import { LazyOpmlDialog } from "../../import-export/lazy-dialogs";
import { Button, buttonClass } from "../../kit/button";
import { CopyBox } from "../../kit/copy-box";
import { Screen } from "../../kit/screen";
import { BackupSettings } from "./backups";
import { DeviceSettings } from "./devices";
import { LoginSettings } from "./logins";
import { AllowedHosts, RemotePictures, TimeZone } from "./preferences";
import { OverallRetention } from "./retention";
import { SectionRow, SettingsSection } from "./section";
import { TokenSettings } from "./tokens";

const APP_URLS = [
  {
    path: "/greader",
    name: "Reader apps",
    about: "Choose a Google Reader account. Enter any user name, and an API token as the password.",
  },
  {
    path: "/ntfy",
    name: "ntfy publishers",
    about: "Use this URL as the server, with an API token. Each topic becomes a provider.",
  },
];

export function SettingsScreen(): ReactNode {
  return (
    <Screen title="Settings">
      <div className="relative min-h-0 flex-1 overflow-y-auto">
        <SettingsSection
          title="Devices"
          about="Browsers that get push notifications. Each has its own mappings and quiet hours."
        >
          <DeviceSettings />
        </SettingsSection>
        <SettingsSection title="Time zone" about="Quiet hours and digests use this time zone.">
          <TimeZone />
        </SettingsSection>
        <SettingsSection
          title="Retention"
          about="How much each provider keeps, unless it has limits of its own. Starred items are always kept."
        >
          <OverallRetention />
        </SettingsSection>
        <SettingsSection
          title="Backups"
          about="Backups are stored on the same machine as your data, so download one now and then. Keep it private: it can unlock your stored secrets."
        >
          <BackupSettings />
        </SettingsSection>
        <SettingsSection title="Import and export" about="Bring your feeds in, and take everything with you.">
          <ImportAndExport />
        </SettingsSection>
        <SettingsSection title="Other apps" about="Read from your phone's feed reader, or send items from scripts.">
          <AppUrls />
        </SettingsSection>
        <SettingsSection
          title="Tokens"
          about="Tokens give scripts and other apps access. Give each one only the scope that it needs."
        >
          <TokenSettings />
        </SettingsSection>
        <SettingsSection
          title="Logins"
          about="Browsers that are logged in. A browser is logged out after 90 days without use."
        >
          <LoginSettings />
        </SettingsSection>
        <SettingsSection
          title="Allowed hosts"
          about="Plugins cannot reach this machine or its private network, except for the hosts listed here."
        >
          <AllowedHosts />
        </SettingsSection>
        <SettingsSection
          title="Pictures"
          about="A site that serves a picture learns your IP address and when you viewed it."
        >
          <RemotePictures />
        </SettingsSection>
      </div>
    </Screen>
  );
}

function ImportAndExport(): ReactNode {
  const [importing, setImporting] = useState(false);
  const opml = (
    <span className="flex max-sm:flex-col">
      <Button variant="ghost" icon={Upload} aria-label="Import OPML" onClick={() => setImporting(true)}>
        Import
      </Button>
      <a download href="/api/v1/opml" aria-label="Export OPML" className={buttonClass("ghost")}>
        <Download />
        Export
      </a>
    </span>
  );
  const items = (
    <span className="flex max-sm:flex-col">
      <ExportLinks of="items" parameters={{}} />
    </span>
  );
  return (
    <>
      <ul className="divide-y">
        <SectionRow icon={Rss} name="Feeds and folders" action={opml}>
          As OPML, which other feed readers read and write.
        </SectionRow>
        <SectionRow icon={Table2} name="All items" action={items}>
          To import items, use the menu of a Notes provider.
        </SectionRow>
      </ul>
      {importing && <LazyOpmlDialog onClose={() => setImporting(false)} />}
    </>
  );
}

function AppUrls(): ReactNode {
  // `location` does not exist during server rendering, so the origin is read after mounting.
  const [origin, setOrigin] = useState("");
  useEffect(() => setOrigin(location.origin), []);
  return (
    <div className="divide-y">
      {APP_URLS.map(({ path, name, about }) => (
        <div key={path} className="p-4">
          <h3 className="font-medium">{name}</h3>
          <p className="mb-2 text-muted">{about}</p>
          <CopyBox label={`the URL for ${name}`} text={origin + path} />
        </div>
      ))}
    </div>
  );
}
