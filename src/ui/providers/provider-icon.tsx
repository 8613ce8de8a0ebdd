import clsx from "clsx";
import { type ReactNode, useReducer } from "react";
import type { Provider } from "@/server/api/types";
import { PluginIcon } from "../plugins/plugin-icon";

/** Whether the icon at a path loaded. Rows come and go as a list moves, and each would otherwise find out again. */
const outcomes = new Map<string, boolean>();

type ProviderIconProps = { provider: Pick<Provider, "plugin" | "iconPath">; className?: string };

/** Its site's icon. Its plugin's glyph stands in until that has loaded, and for good if the site has none. */
export function ProviderIcon({ provider: { iconPath, plugin }, className }: ProviderIconProps): ReactNode {
  const [, redraw] = useReducer((draws: number) => draws + 1, 0);
  const loaded = iconPath ? outcomes.get(iconPath) : false;

  function note(path: string, outcome: boolean): void {
    outcomes.set(path, outcome);
    if (outcome !== loaded) redraw();
  }

  return (
    <span className={clsx("relative flex size-4 shrink-0", className)}>
      {!loaded && <PluginIcon id={plugin} className="size-full!" />}
      {iconPath && loaded !== false && (
        <img
          src={iconPath}
          alt=""
          loading={loaded ? "eager" : "lazy"}
          fetchPriority="low"
          draggable={false}
          onLoad={() => note(iconPath, true)}
          onError={() => note(iconPath, false)}
          className={clsx("absolute inset-0 size-full rounded-[20%] object-contain", !loaded && "opacity-0")}
        />
      )}
    </span>
  );
}
