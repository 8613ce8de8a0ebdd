import { Download, Rss, Table2, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyOpmlDialog } from "../import/lazy-dialogs";
import { Button, buttonClass } from "../kit/button";
import { ExportLinks } from "../search/export-links";
import { SectionRow } from "./row";

export function Files(): ReactNode {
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
