import clsx from "clsx";
import { CloudAlert, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { failureMessage } from "../api/failure";
import { Button } from "./button";

type EmptyStateProps = { icon: LucideIcon; title: string; action?: ReactNode; children?: ReactNode };

export function EmptyState({ icon: Icon, title, action, children }: EmptyStateProps): ReactNode {
  return (
    <div className="flex flex-1 flex-col items-center justify-center px-5 py-8 text-center">
      <div className="mb-3 grid size-10 shrink-0 place-items-center rounded-xl bg-wash text-muted">
        <Icon className="size-5" />
      </div>
      <p className="font-medium text-base">{title}</p>
      {children && <p className="wrap-anywhere mt-1 max-w-xs text-balance text-muted">{children}</p>}
      {action && <div className="mt-4">{action}</div>}
    </div>
  );
}

const SKELETON_WIDTHS = ["w-4/5", "w-3/5", "w-11/12", "w-2/3", "w-3/4"];

export function Skeleton(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="max-w-xl animate-pulse space-y-6 p-4">
      {SKELETON_WIDTHS.map((width) => (
        <div key={width} className="space-y-2">
          <div className={clsx("h-3 rounded bg-line", width)} />
          <div className="h-2.5 w-1/4 rounded bg-wash" />
        </div>
      ))}
    </div>
  );
}

type Loadable = { data: unknown; error: unknown; refetch(): unknown };

/**
 * Renders its children once all the queries have data, and a skeleton or an error until then. Data that has loaded
 * stays visible if a later refetch fails.
 */
export function Loaded({ queries, children }: { queries: Loadable[]; children: ReactNode }): ReactNode {
  const missing = queries.filter((query) => query.data === undefined);
  if (missing.length === 0) return children;
  const failed = missing.find((query) => query.error);
  if (!failed) return <Skeleton />;
  const retry = <Button onClick={() => missing.map((query) => query.refetch())}>Try again</Button>;
  return (
    <EmptyState icon={CloudAlert} title="This could not be loaded" action={retry}>
      {failureMessage(failed.error)}
    </EmptyState>
  );
}
