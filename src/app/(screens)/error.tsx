"use client";

import { Bug } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/ui/kit/button";
import { EmptyState } from "@/ui/kit/states";

export default function CrashedScreen({ error }: { error: Error }): ReactNode {
  return (
    <EmptyState
      icon={Bug}
      title="This screen stopped working"
      action={<Button onClick={() => location.reload()}>Reload</Button>}
    >
      Items are still being collected, and nothing is lost. {error.message}
    </EmptyState>
  );
}
