import clsx from "clsx";
import { type ReactNode, useState } from "react";
import type { Provider } from "@/server/api/types";
import { PluginIcon } from "../plugins/plugin-icon";

/** Its site's icon. Its plugin's glyph stands in until that has loaded, and for good if the site has none. */
export function ProviderIcon({ provider, className }: { provider: Provider; className?: string }): ReactNode {
  const [loaded, setLoaded] = useState<string | null>();
  const { iconPath, plugin } = provider;
  const shown = loaded === iconPath;
  return (
    <span className={clsx("relative flex shrink-0", className)}>
      <PluginIcon id={plugin} className={clsx(className, shown && "invisible")} />
      {iconPath && (
        <img
          src={iconPath}
          alt=""
          loading="lazy"
          fetchPriority="low"
          draggable={false}
          onLoad={() => setLoaded(iconPath)}
          className={clsx("absolute inset-0 size-full rounded-[3px] object-contain", !shown && "opacity-0")}
        />
      )}
    </span>
  );
}
