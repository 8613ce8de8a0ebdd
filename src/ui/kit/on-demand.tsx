import { type ComponentType, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { toast } from "sonner";

/**
 * Wraps a dialog or a menu so that its code is fetched when it first opens, which keeps the first load small. If the
 * fetch fails, the component shows a toast and calls `onClose`. React's `lazy` would crash the whole screen instead.
 */
export function onDemand<Props extends { onClose(): void }>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props> {
  let cached: ComponentType<Props> | undefined;

  // biome-ignore lint/correctness/noComponentHookFactories: it is called once for each component, as its module loads
  return function OnDemand(props: Props): ReactNode {
    const [Component, setComponent] = useState(() => cached);
    const giveUp = useEffectEvent(() => {
      toast.error("This could not be opened. Check that the server is running, or reload the page.");
      props.onClose();
    });

    useEffect(() => {
      load().then((component) => {
        cached = component;
        setComponent(() => component);
      }, giveUp);
    }, []);

    return Component && <Component {...props} />;
  };
}
