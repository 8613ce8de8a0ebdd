import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "../kit/button";
import { LazyProviderDialog } from "../providers/form/lazy-provider-dialog";

export function SourcesHeading({ children }: { children?: ReactNode }): ReactNode {
  const [adding, setAdding] = useState(false);
  return (
    <div className="flex h-10 shrink-0 items-center pr-1.5 pl-4">
      <h2 className="eyebrow mr-auto">Providers</h2>
      <IconButton icon={Plus} label="Add provider" onClick={() => setAdding(true)} />
      {children}
      {adding && <LazyProviderDialog onClose={() => setAdding(false)} />}
    </div>
  );
}
