import { ChevronRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { PluginIcon } from "./plugin-icon";
import type { PluginChoice } from "./use-plugin-choice";

export function PluginPicker({ choice }: { choice: PluginChoice }): ReactNode {
  return (
    <>
      <ul aria-label="Plugins" className="overflow-y-auto p-2">
        {choice.options.map(({ id, name, description }) => (
          <li key={id}>
            <button
              type="button"
              onClick={() => choice.choose(id)}
              className="flex w-full items-center gap-3 rounded-lg px-3 py-2.5 text-left -outline-offset-2 hover:bg-wash"
            >
              <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted">
                <PluginIcon id={id} />
              </span>
              <span className="min-w-0 flex-1">
                <span className="block font-medium text-base">{name}</span>
                <span className="line-clamp-2 text-muted text-xs">{description}</span>
              </span>
              <ChevronRight className="text-faint" />
            </button>
          </li>
        ))}
      </ul>
      <p className="border-t px-5 py-3 text-muted text-xs">
        Registering a plugin under{" "}
        <Link href="/plugins" prefetch={false} className="link">
          Plugins
        </Link>{" "}
        adds it to this list.
      </p>
    </>
  );
}
