import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { type ReactNode, useCallback, useReducer } from "react";
import type { Provider } from "@/server/api/types";
import { providersQuery } from "../api/lists";
import { PluginIcon } from "../plugins/plugin-icon";

/**
 * Whether each icon loaded, by its path. Rows are remounted as a list scrolls, and each new row would otherwise have to
 * try the icon again.
 */
const outcomes = new Map<string, boolean>();

type ProviderIconProps = { provider: Pick<Provider, "plugin" | "iconPath">; className?: string };

/** Shows the icon of a provider's site. The plugin's icon is shown until that has loaded, or if the site has none. */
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

const indexes = new WeakMap<Provider[], Map<number, string | null>>();

function indexOf(providers: Provider[]): Map<number, string | null> {
  const index = indexes.get(providers) ?? new Map(providers.map(({ id, iconPath }) => [id, iconPath]));
  indexes.set(providers, index);
  return index;
}

/**
 * Returns the path of a provider's icon. Every row of every panel calls this, and every run changes the provider list.
 * So the rows share one index instead of searching the list, and a row renders again only if its path changes.
 */
export function useIconPath(providerId: number): string | null {
  const select = useCallback((providers: Provider[]) => indexOf(providers).get(providerId), [providerId]);
  return useQuery({ ...providersQuery, select }).data ?? null;
}
