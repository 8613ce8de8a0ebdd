import { type ComponentType, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { toast } from "sonner";

/**
 * A dialog or a menu whose code is fetched when it first opens, to keep the first load small. If the fetch fails, it
 * closes with a message, where `lazy` would take the whole screen down.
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
