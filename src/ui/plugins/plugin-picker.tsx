import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Manifest } from "@/server/api/types";
import { PluginIcon } from "./plugin-icon";
import type { PluginChoice } from "./use-plugin-choice";

export type PluginGroup = { title: string; options: Manifest[] };

type Choice = Pick<PluginChoice, "options" | "choose">;

/** Several groups are laid out in two columns, and need a dialog of medium width. */
export function PluginPicker({ choice, groups = [] }: { choice: Choice; groups?: PluginGroup[] }): ReactNode {
  return (
    <>
      <div className="overflow-y-auto p-2">
        {groups.length > 1 ? (
          groups.map(({ title, options }) => (
            <div key={title}>
              <h3 className="eyebrow px-3 pt-3 pb-1">{title}</h3>
              <Options dense label={title} options={options} choose={choice.choose} />
            </div>
          ))
        ) : (
          <Options label="Plugins" options={choice.options} choose={choice.choose} />
        )}
      </div>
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

function Options({ label, dense, options, choose }: Choice & { label: string; dense?: boolean }): ReactNode {
  return (
    <ul aria-label={label} className={clsx(dense && "grid sm:grid-cols-2")}>
      {options.map(({ id, name, description }) => (
        <li key={id}>
          <button
            type="button"
            title={dense ? description : undefined}
            onClick={() => choose(id)}
            className={clsx(
              "flex size-full gap-3 rounded-lg px-3 text-left -outline-offset-2 hover:bg-wash",
              dense ? "py-2" : "items-center py-2.5",
            )}
          >
            <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted">
              <PluginIcon id={id} />
            </span>
            <span className="min-w-0 flex-1">
              <span className="block font-medium text-base">{name}</span>
              <span className="line-clamp-2 text-muted text-xs">{description}</span>
            </span>
            {!dense && <ChevronRight className="text-faint" />}
          </button>
        </li>
      ))}
    </ul>
  );
}
