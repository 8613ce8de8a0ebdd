import { CloudAlert } from "lucide-react";
import { Component, type ReactNode } from "react";
import { Button } from "../kit/button";
import { EmptyState } from "../kit/states";

type State = { failed: boolean };

/** A panel whose code does not arrive, or fails to draw, leaves the rest of the dashboard standing. */
export class PanelBoundary extends Component<{ children: ReactNode }, State> {
  override state = { failed: false };

  static getDerivedStateFromError(): State {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    const reload = <Button onClick={() => location.reload()}>Reload the page</Button>;
    return (
      <EmptyState icon={CloudAlert} title="This panel could not be shown" action={reload}>
        Check that the server is running.
      </EmptyState>
    );
  }
}
