import { type ReactNode, useId } from "react";

export function Section({ title, about, children }: { title: string; about: string; children: ReactNode }): ReactNode {
  const id = useId();
  return (
    <section aria-labelledby={id} className="grid gap-x-10 gap-y-3 border-t py-6 md:grid-cols-[16rem_minmax(0,1fr)]">
      <div className="px-1">
        <h2 id={id} className="font-semibold text-base">
          {title}
        </h2>
        <p className="mt-1 text-muted">{about}</p>
      </div>
      <div className="card min-w-0 self-start">{children}</div>
    </section>
  );
}
