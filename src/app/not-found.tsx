import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { buttonClass } from "@/ui/kit/button";
import { EmptyState } from "@/ui/kit/states";

export default function NotFoundScreen(): ReactNode {
  const home = (
    <a href="/" className={buttonClass()}>
      Go to the dashboard
    </a>
  );
  return (
    <main className="flex h-dvh">
      <h1 className="sr-only">Not found</h1>
      <EmptyState icon={Compass} title="This page does not exist" action={home} />
    </main>
  );
}
